import { open } from 'node:fs/promises';
import { createRequire } from 'node:module';
import type { Raster } from './raster.js';

/** The part of gifenc that is used; it ships no types. */
interface Encoder {
  writeHeader(): void;
  writeFrame(indices: Uint8Array, width: number, height: number, options: object): void;
  finish(): void;
  bytesView(): Uint8Array;
  reset(): void;
}

/** The library's own matching keeps five bits a colour, which would put bands on the granules. */
function matcher(palette: readonly number[][]): (rgba: Uint8Array) => Uint8Array {
  const known = new Int16Array(2 ** 24);
  const nearest = (red: number, green: number, blue: number): number => {
    const gaps = palette.map(([r, g, b]) => (r - red) ** 2 + (g - green) ** 2 + (b - blue) ** 2);
    return gaps.indexOf(Math.min(...gaps));
  };
  return (rgba) => {
    const indices = new Uint8Array(rgba.length / 4);
    for (let i = 0, at = 0; i < indices.length; i++, at += 4) {
      const key = (rgba[at] << 16) | (rgba[at + 1] << 8) | rgba[at + 2];
      indices[i] = (known[key] ||= 1 + nearest(rgba[at], rgba[at + 1], rgba[at + 2])) - 1;
    }
    return indices;
  };
}

/** A GIF that loops. One palette serves all frames, so that nothing flickers. */
export async function writeGif(
  path: string,
  frames: AsyncIterable<Raster>,
  fps: number,
  palette: readonly number[][],
): Promise<void> {
  const library = createRequire(import.meta.url)('gifenc') as { GIFEncoder(options: object): Encoder };
  const encoder = library.GIFEncoder({ auto: false });
  const indicesOf = matcher(palette);
  const file = await open(path, 'w');
  const flush = async (): Promise<void> => {
    await file.appendFile(encoder.bytesView());
    encoder.reset();
  };
  // Delays are whole hundredths of a second. Rounding their sum keeps the rate.
  const startMs = (frame: number): number => 10 * Math.round((100 * frame) / fps);
  try {
    encoder.writeHeader();
    let count = 0;
    for await (const { data, width, height } of frames) {
      const delay = startMs(count + 1) - startMs(count);
      encoder.writeFrame(indicesOf(data), width, height, {
        delay,
        ...(count === 0 && { first: true, palette }),
      });
      count++;
      await flush();
    }
    encoder.finish();
    await flush();
  } finally {
    await file.close();
  }
}
