// Separable Gaussian and box filters, by normalized convolution so that NaN pixels carry no weight.
import binary from './generated/convolve.js';
import { loadKernels, scratch } from './simd.js';

const kernels = loadKernels<{
  prepare(taps: number, radius: number, width: number, lines: number, lineBytes: number): void;
  blurRows(row: number, count: number, target: number): void;
}>(binary);

/** Rows pass through the scratch memory in bands of about this many pixels, which stay in the cache. */
const BAND_PIXELS = 32_768;
const GAUSSIAN_CUTOFF_SIGMAS = 3.5;

/**
 * The weighted mean of the valid pixels round each pixel; `taps` runs from the centre outwards.
 * Invalid pixels stay NaN, and a pixel beyond the filter's radius from them gets the same bits as without them.
 */
function smooth(
  source: Float32Array,
  width: number,
  height: number,
  taps: readonly number[],
  target: Float32Array,
): Float32Array {
  if (width * height === 0) return target;
  const radius = taps.length - 1;
  const bandRows = Math.min(height, Math.max(2 * radius, Math.ceil(BAND_PIXELS / width)));
  const lineLength = 16 * Math.ceil((width + 2 * radius) / 16 + 1);
  const margin = radius * width;
  const { weights, lines, band, means } = scratch({
    weights: [Float32Array, taps.length],
    lines: [Float32Array, 5 * lineLength],
    band: [Float32Array, bandRows * width + 2 * margin],
    means: [Float32Array, bandRows * width],
  });
  weights.set(taps);
  kernels().prepare(weights.byteOffset, radius, width, lines.fill(0).byteOffset, 4 * lineLength);
  const end = width * height;
  band.fill(NaN, 0, margin);
  for (let start = 0; start < end; start += means.length) {
    // The rows that two bands share are kept, since the target may have replaced them in the source.
    if (start > 0) band.copyWithin(0, means.length);
    const kept = start > 0 ? 2 * margin : margin;
    const incoming = source.subarray(start + kept - margin, Math.min(end, start + means.length + margin));
    band.set(incoming, kept);
    band.fill(NaN, kept + incoming.length);
    const length = Math.min(means.length, end - start);
    kernels().blurRows(band.byteOffset + 4 * margin, length / width, means.byteOffset);
    target.set(means.subarray(0, length), start);
  }
  return target;
}

function tapsWithin(cutoff: number, size: number, weightAt: (offset: number) => number): number[] {
  const radius = Math.min(Math.ceil(cutoff), size - 1);
  return Array.from({ length: radius + 1 }, (_, offset) => (offset === 0 ? 1 : weightAt(offset)));
}

/**
 * A Gaussian blur over the valid pixels; NaN stays NaN. `target` may be `source`.
 * @example
 * const [width, height, sigma] = [4, 1, 1];
 * gaussianBlur(Float32Array.of(0, 9, 0, NaN), width, height, sigma); // → [3.134, 4.067, 3.134, NaN]
 */
export function gaussianBlur(
  source: Float32Array,
  width: number,
  height: number,
  sigma: number,
  target: Float32Array = new Float32Array(source.length),
): Float32Array {
  const weightAt = (offset: number): number => Math.exp(-0.5 * (offset / sigma) ** 2);
  // A narrow blur gets no taps: weights near zero make denormal numbers, which are slow.
  const cutoff = sigma < 0.15 ? 0 : GAUSSIAN_CUTOFF_SIGMAS * sigma;
  return smooth(source, width, height, tapsWithin(cutoff, Math.max(width, height), weightAt), target);
}

/**
 * The mean over a square of side 2 × radius + 1, on the same terms. A fraction weights the outer pixels.
 * @example
 * boxMean(Float32Array.of(0, 0, 6, 0), 4, 1, 1); // → [0, 2, 2, 3]
 */
export function boxMean(
  source: Float32Array,
  width: number,
  height: number,
  radius: number,
  target: Float32Array = new Float32Array(source.length),
): Float32Array {
  const weightAt = (offset: number): number => Math.min(1, radius + 1 - offset);
  return smooth(source, width, height, tapsWithin(radius, Math.max(width, height), weightAt), target);
}
