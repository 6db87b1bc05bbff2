import { loadKernels, scratch, quantile } from '@mbptrack/kernels';
import binary from '../generated/outliers.js';
import { scatteredSample } from './scattered-sample.js';

const kernels = loadKernels<{
  findOutliers(pixels: number, length: number, width: number, limit: number, found: number): number;
}>(binary);

const BAND_PIXELS = 32_768;
const SAMPLES = 1000;
const SIGMA_PER_MAD = 1.4826;

/** A pixel less the mean of its four neighbours. One that is invalid counts as equal to it. */
export function excessAt(data: Float32Array, width: number, at: number): number {
  const value = data[at];
  const sides = (value - data[at - 1] || 0) + (value - data[at + 1] || 0);
  return (sides + (value - data[at - width] || 0) + (value - data[at + width] || 0)) / 4;
}

/** The robust brightness and roughness of a frame, which the thresholds for defects are relative to. */
export interface FrameStatistics {
  /** The brightness of its lit part; in signed data, the size of a strong signal. */
  readonly level: number;
  /** The robust σ of `excessAt`: noise, and whatever of the Sun the pixels do not resolve. */
  readonly sigma: number;
}

// In signed data most pixels hold no signal, so the level is at least this many σ.
const SIGNED_LEVEL_SIGMAS = 100;

export function frameStatistics(data: Float32Array, width: number, signed: boolean): FrameStatistics {
  const values = scatteredSample(data.length, SAMPLES, (at) => Math.abs(data[at]));
  const bright = quantile(values, signed ? 0.99 : 0.9);
  // Flat and dark parts would make the rest of the frame look rough.
  const excesses = scatteredSample(data.length, SAMPLES, (at) =>
    signed || data[at] > bright / 4 ? Math.abs(excessAt(data, width, at)) || NaN : NaN,
  );
  const sigma = SIGMA_PER_MAD * quantile(excesses, 0.5) || 0;
  return { sigma, level: signed ? Math.max(bright, SIGNED_LEVEL_SIGMAS * sigma) : bright };
}

/** The pixels whose `excessAt` is beyond ±`limit`. */
export function findOutliers(data: Float32Array, width: number, limit: number): number[] {
  const length = Math.ceil(BAND_PIXELS / width) * width;
  const { band, found } = scratch({ band: [Float32Array, length + 2 * width], found: [Int32Array, length] });
  const outliers: number[] = [];
  for (let start = 0; start < data.length; start += length) {
    const end = Math.min(data.length, start + length);
    if (start === 0) band.fill(NaN, 0, width);
    if (end === data.length) band.fill(NaN, width + end - start);
    band.set(data.subarray(Math.max(0, start - width), end + width), start === 0 ? width : 0);
    const first = band.byteOffset + 4 * width;
    const count = kernels().findOutliers(first, end - start, width, limit, found.byteOffset);
    for (let i = 0; i < count; i++) outliers.push(start + found[i]);
  }
  return outliers;
}
