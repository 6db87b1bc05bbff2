// Node's own zlib packs an enlarged frame several times faster than the PNG libraries written in JavaScript.
import { promisify } from 'node:util';
import { constants, crc32, deflate } from 'node:zlib';
import { filteredRows } from './levels.js';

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

function bigEndian(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

export function pngChunk(type: string, ...parts: Uint8Array[]): Uint8Array[] {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  const checksum = parts.reduce((sum, part) => (part.length > 0 ? crc32(part, sum) : sum), crc32(type));
  return [bigEndian(length), Buffer.from(type), ...parts, bigEndian(checksum)];
}

/** `palette` holds red, green and blue for each index. */
export async function encodeIndexedPng(picture: Picture, palette: readonly number[][]): Promise<Uint8Array> {
  const pixels = await promisify(deflate)(filteredRows(picture.data, picture.width, picture.zoom), {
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
