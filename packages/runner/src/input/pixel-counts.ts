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
  /** The extremes of each chunk of pixels, which spare `pixelsAt` a search of the whole frame. */
  chunks: { min: number[]; max: number[] };
}

/** Adds the pixels to the kernel's `totals`, a chunk at a time, and returns each chunk's extremes. */
function countChunks(data: Float32Array, chunk: Float32Array, totals: Float64Array): PixelCounts['chunks'] {
  const chunks: PixelCounts['chunks'] = { min: [], max: [] };
  for (let start = 0; start < data.length; start += CHUNK_PIXELS) {
    const part = data.subarray(start, start + CHUNK_PIXELS);
    chunk.set(part);
    kernels().count(chunk.byteOffset, part.length, totals.byteOffset);
    chunks.min.push(totals[4]);
    chunks.max.push(totals[5]);
  }
  return chunks;
}

export function countPixels({ data }: Image): PixelCounts {
  const { chunk, totals } = scratch({ chunk: [Float32Array, CHUNK_PIXELS], totals: [Float64Array, 6] });
  const chunks = countChunks(data, chunk, totals.fill(0));
  const [valid, negative, sum, negativeSum] = totals;
  return {
    valid,
    negative,
    sum,
    negativeSum,
    min: Math.min(...chunks.min),
    max: Math.max(...chunks.max),
    chunks,
  };
}

/** Sets infinite pixels to NaN, and counts the rest. */
export function countWithoutInfinities(image: Image): PixelCounts {
  const counts = countPixels(image);
  if (counts.valid === 0 || (Number.isFinite(counts.min) && Number.isFinite(counts.max))) return counts;
  const { data } = image;
  for (let i = 0; i < data.length; i++) if (!Number.isFinite(data[i])) data[i] = NaN;
  return countPixels(image);
}

/** The indices of the pixels that hold the frame's lowest or highest value. */
export function* pixelsAt({ data }: Image, counts: PixelCounts, end: 'min' | 'max'): Generator<number> {
  for (const [index, value] of counts.chunks[end].entries()) {
    if (value !== counts[end]) continue;
    const start = index * CHUNK_PIXELS;
    const part = data.subarray(start, start + CHUNK_PIXELS);
    for (let at = part.indexOf(value); at >= 0; at = part.indexOf(value, at + 1)) yield start + at;
  }
}

/** Intensity may dip below zero in the noise off the limb, but not by much beside the disc. */
export function looksSigned({ valid, negative, sum, negativeSum }: PixelCounts): boolean {
  const negativeShare = -negativeSum / (sum - negativeSum);
  return negativeShare > 0.05 || (negative > valid / 4 && negativeShare > 0.002);
}
