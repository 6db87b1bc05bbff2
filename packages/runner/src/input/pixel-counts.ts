import type { Image } from '@mbptrack/core/plugin';
import { loadKernels, scratch } from '@mbptrack/kernels';
import binary from '../generated/pixel-counts.js';

const kernels = loadKernels<{
  count(image: number, length: number, out: number): void;
}>(binary);

const CHUNK_PIXELS = 8192;

/** Counts and rough sums over the pixels that are not NaN. */
export interface PixelCounts {
  valid: number;
  negative: number;
  min: number;
  max: number;
  sum: number;
  negativeSum: number;
}

export function countPixels({ data }: Image): PixelCounts {
  const { chunk, sums } = scratch({ chunk: [Float32Array, CHUNK_PIXELS], sums: [Float32Array, 24] });
  const lanes = new Int32Array(sums.buffer, sums.byteOffset, 8);
  const counts = { valid: 0, negative: 0, min: Infinity, max: -Infinity, sum: 0, negativeSum: 0 };
  for (let start = 0; start < data.length; start += CHUNK_PIXELS) {
    const part = data.subarray(start, start + CHUNK_PIXELS);
    chunk.set(part);
    kernels().count(chunk.byteOffset, part.length, sums.byteOffset);
    for (let lane = 0; lane < 4; lane++) {
      counts.valid += lanes[lane];
      counts.negative += lanes[4 + lane];
      counts.min = Math.min(counts.min, sums[8 + lane]);
      counts.max = Math.max(counts.max, sums[12 + lane]);
      counts.sum += sums[16 + lane];
      counts.negativeSum += sums[20 + lane];
    }
  }
  return counts;
}

/** Intensity may dip below zero in the noise off the limb, but not by much beside the disc. */
export function looksSigned({ valid, negative, sum, negativeSum }: PixelCounts): boolean {
  const negativeShare = -negativeSum / (sum - negativeSum);
  return negativeShare > 0.05 || (negative > valid / 4 && negativeShare > 0.002);
}
