// Node's own zlib packs an enlarged frame several times faster than the PNG libraries written in JavaScript.
import { promisify } from 'node:util';
import { constants, crc32, deflate } from 'node:zlib';

export interface Picture {
  /** Palette indices, top row first. */
  readonly data: Uint8Array;
  readonly width: number;
  readonly height: number;
  /** Picture pixels per stored pixel, so rows come in groups of this many that are nearly the same. */
  readonly zoom: number;
}

const SIGNATURE = Buffer.from('\x89PNG\r\n\x1a\n', 'latin1');
const [BIT_DEPTH, INDEXED_COLOUR] = [8, 3];
const FILTER = { left: 1, above: 2 };

function bigEndian(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

export function pngChunk(type: string, ...parts: Uint8Array[]): Buffer[] {
  const body = Buffer.concat([Buffer.from(type), ...parts]);
  return [bigEndian(body.length - type.length), body, bigEndian(crc32(body))];
}

function filteredRows({ data, width, height, zoom }: Picture): Uint8Array {
  const rows = new Uint8Array((width + 1) * height);
  for (let y = 0, out = 0; y < height; y++) {
    const repeats = y % zoom !== 0;
    const back = repeats ? width : 1;
    const start = y * width;
    rows[out++] = repeats ? FILTER.above : FILTER.left;
    rows[out++] = data[start] - (repeats ? data[start - width] : 0);
    for (let i = start + 1; i < start + width; i++) rows[out++] = data[i] - data[i - back];
  }
  return rows;
}

/** `palette` holds red, green and blue for each index. */
export async function encodeIndexedPng(picture: Picture, palette: readonly number[][]): Promise<Uint8Array> {
  const pixels = await promisify(deflate)(filteredRows(picture), {
    strategy: constants.Z_RLE,
    memLevel: 9,
    chunkSize: 1 << 20,
  });
  const format = Uint8Array.of(BIT_DEPTH, INDEXED_COLOUR, 0, 0, 0);
  return Buffer.concat([
    SIGNATURE,
    ...pngChunk('IHDR', bigEndian(picture.width), bigEndian(picture.height), format),
    ...pngChunk('PLTE', Uint8Array.from(palette.flat())),
    ...pngChunk('IDAT', pixels),
    ...pngChunk('IEND'),
  ]);
}
