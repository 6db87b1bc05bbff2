import { median } from './statistics.js';

const SAMPLES = 20_000;
const SIGMA_PER_MAD = 1.4826;

/**
 * `valueAt` over an even sample of a frame's pixels, without its NaNs.
 * @example
 * const data = Float32Array.of(1, NaN, -3, 4);
 * sampleFrame(data.length, 2, (at) => Math.abs(data[at])); // → [1, 3, 4]
 */
export function sampleFrame(length: number, width: number, valueAt: (at: number) => number): number[] {
  const step = Math.max(1, Math.floor(Math.sqrt(length / SAMPLES)));
  const samples: number[] = [];
  // Each row starts one pixel later, so that every column takes part.
  for (let row = 0; row * step * width < length; row++) {
    for (let x = row % step; x < width; x += step) {
      const value = valueAt(row * step * width + x);
      if (!Number.isNaN(value)) samples.push(value);
    }
  }
  return samples;
}

/**
 * The σ of a Gaussian with the same median distance from `centre`.
 * @example
 * robustSigma([9, 10, 11, 11, 500], 10); // → 1.483
 */
export function robustSigma(samples: readonly number[], centre: number): number {
  return SIGMA_PER_MAD * median(samples.map((value) => Math.abs(value - centre)));
}

/** The median of a frame and its robust σ. */
export function frameSpread(data: Float32Array, width: number): { centre: number; sigma: number } {
  const samples = sampleFrame(data.length, width, (at) => data[at]);
  const centre = median(samples);
  return { centre, sigma: robustSigma(samples, centre) };
}
