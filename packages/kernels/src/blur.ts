import binary from './generated/convolve.js';
import { loadKernels, scratch } from './simd.js';

const kernels = loadKernels<{
  separateInvalid(values: number, valid: number, width: number): number;
  convolveRow(from: number, to: number, length: number, step: number, weights: number, radius: number): void;
  divideRow(sums: number, weights: number, keep: number, length: number): void;
}>(binary);

const MIN_BAND_ROWS = 32;
const GAUSSIAN_REACH_SIGMAS = 3.5;

/**
 * The weighted mean of the valid pixels round each pixel; `taps` runs from the centre outwards.
 * Invalid pixels stay NaN, and a pixel out of their reach gets the same bits as without them.
 */
function smooth(
  source: Float32Array,
  width: number,
  height: number,
  taps: readonly number[],
  target: Float32Array,
): Float32Array {
  const { separateInvalid, convolveRow, divideRow } = kernels();
  const radius = taps.length - 1;
  const length = Math.ceil(width / 16) * 16;
  // Rows a power of two apart would compete for the same cache lines.
  const stride = length + 16;
  const bandRows = Math.min(height, Math.max(MIN_BAND_ROWS, 4 * radius));
  const held = bandRows + 2 * radius;
  const { values, valid, weights, line, sums, partial, whole } = scratch({
    values: [Float32Array, held * stride],
    valid: [Float32Array, held * stride],
    weights: [Float32Array, taps.length],
    line: [Float32Array, length + 2 * radius],
    sums: [Float32Array, length],
    partial: [Float32Array, length],
    whole: [Float32Array, length],
  });
  weights.set(taps);
  for (const block of [values, valid, line]) block.fill(0);
  const centre = line.byteOffset + 4 * radius;
  const convolve = (from: number, stepBytes: number, to: Float32Array): void => {
    convolveRow(from, centre, length, stepBytes, weights.byteOffset, radius);
    convolveRow(centre, to.byteOffset, length, 4, weights.byteOffset, radius);
  };
  convolve(valid.fill(1, 0, width).byteOffset, 0, whole);

  const row = sums.subarray(0, width);
  let lastGap = -1;
  let slot = radius;
  valid.fill(0, 0, width);
  for (let incoming = 0; incoming < height + radius; incoming++, slot++) {
    if (slot === held) {
      values.copyWithin(0, bandRows * stride);
      valid.copyWithin(0, bandRows * stride);
      slot = 2 * radius;
    }
    const at = slot * stride;
    if (incoming < height) values.set(source.subarray(incoming * width, (incoming + 1) * width), at);
    else values.fill(NaN, at, at + width);
    if (separateInvalid(values.byteOffset + 4 * at, valid.byteOffset + 4 * at, width)) lastGap = incoming;
    const y = incoming - radius;
    if (y < 0) continue;
    const offset = 4 * (slot - radius) * stride;
    const nearGap = lastGap >= y - radius;
    convolve(values.byteOffset + offset, 4 * stride, sums);
    if (nearGap) convolve(valid.byteOffset + offset, 4 * stride, partial);
    divideRow(sums.byteOffset, (nearGap ? partial : whole).byteOffset, valid.byteOffset + offset, length);
    target.set(row, y * width);
  }
  return target;
}

function tapsWithin(reach: number, size: number, weightAt: (offset: number) => number): number[] {
  const radius = Math.min(Math.ceil(reach), size - 1);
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
  const reach = sigma < 0.15 ? 0 : GAUSSIAN_REACH_SIGMAS * sigma;
  return smooth(source, width, height, tapsWithin(reach, Math.max(width, height), weightAt), target);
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
