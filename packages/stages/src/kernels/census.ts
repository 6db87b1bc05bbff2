import type { Image } from '@mbptrack/core/plugin';
import binary from './generated/moments.js';
import { loadKernels, scratch } from '@mbptrack/core/math';

export const momentKernels = loadKernels<{
  blockMoments(image: number, width: number, left: number, right: number, rows: number, out: number): void;
  census(image: number, length: number, out: number): void;
}>(binary);

const CHUNK_PIXELS = 8192;

/** Counts and rough sums over the pixels that are not NaN. */
export interface Census {
  valid: number;
  negative: number;
  min: number;
  max: number;
  sum: number;
  negativeSum: number;
}

export function takeCensus({ data }: Image): Census {
  const { chunk, sums } = scratch({ chunk: [Float32Array, CHUNK_PIXELS], sums: [Float32Array, 24] });
  const counts = new Int32Array(sums.buffer, sums.byteOffset, 8);
  const census = { valid: 0, negative: 0, min: Infinity, max: -Infinity, sum: 0, negativeSum: 0 };
  for (let start = 0; start < data.length; start += CHUNK_PIXELS) {
    const part = data.subarray(start, start + CHUNK_PIXELS);
    chunk.set(part);
    momentKernels().census(chunk.byteOffset, part.length, sums.byteOffset);
    for (let lane = 0; lane < 4; lane++) {
      census.valid += counts[lane];
      census.negative += counts[4 + lane];
      census.min = Math.min(census.min, sums[8 + lane]);
      census.max = Math.max(census.max, sums[12 + lane]);
      census.sum += sums[16 + lane];
      census.negativeSum += sums[20 + lane];
    }
  }
  return census;
}
