import { loadKernels, scratch } from '@mbptrack/kernels';
import binary from '../generated/pixelwise.js';

export const pixelKernels = loadKernels<{
  subtract(a: number, b: number, length: number, rounding: number): void;
  extrapolate(a: number, b: number, length: number, amount: number): void;
  standardize(
    values: number,
    results: number,
    length: number,
    means: number,
    rms: number,
    fraction: number,
  ): void;
  slopeBetween(above: number, below: number, length: number, rows: number): void;
}>(binary);

const CHUNK = 16_384;
/** Two means of a flat region differ by this much from rounding, which must not pass for structure. */
const ROUNDING = 2e-6;

function combine(
  operation: 'subtract' | 'extrapolate',
  constant: number,
  a: Float32Array,
  b: Float32Array,
  target: Float32Array,
): void {
  const { first, second } = scratch({ first: [Float32Array, CHUNK], second: [Float32Array, CHUNK] });
  for (let start = 0; start < a.length; start += CHUNK) {
    const length = Math.min(CHUNK, a.length - start);
    first.set(a.subarray(start, start + length));
    second.set(b.subarray(start, start + length));
    pixelKernels()[operation](first.byteOffset, second.byteOffset, length, constant);
    target.set(first.subarray(0, length), start);
  }
}

/** a − b, with differences at the level of rounding made 0. `target` may be either. */
export function subtract(a: Float32Array, b: Float32Array, target: Float32Array): void {
  combine('subtract', ROUNDING, a, b, target);
}

/** a + amount × (a − b). `target` may be either. */
export function extrapolate(a: Float32Array, b: Float32Array, amount: number, target: Float32Array): void {
  combine('extrapolate', amount, a, b, target);
}
