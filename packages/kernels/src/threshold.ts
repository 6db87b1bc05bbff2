import { createMask, type Image, type Mask } from '@mbptrack/core/plugin';
import binary from './generated/threshold.js';
import { loadKernels, scratch } from './simd.js';

const kernels = loadKernels<{
  threshold(values: number, mask: number, length: number, sign: number, level: number): void;
}>(binary);

const CHUNK = 8192;

/**
 * The mask of the pixels strictly above a level, or strictly below it. NaN becomes INVALID.
 * @example
 * const image = createImage(3, 1, Float32Array.of(0.9, 1.4, NaN));
 * thresholdImage(image, 1.2).data; // → [0, 1, 2]
 * thresholdImage(image, 1.2, { below: true }).data; // → [1, 0, 2]
 */
export function thresholdImage(
  { data, shape: [height, width] }: Image,
  level: number,
  { below = false, target = createMask(width, height) }: { below?: boolean; target?: Mask } = {},
): Mask {
  const sign = below ? -1 : 1;
  const { values, set } = scratch({ values: [Float32Array, CHUNK], set: [Uint8Array, CHUNK] });
  for (let start = 0; start < data.length; start += CHUNK) {
    const length = Math.min(CHUNK, data.length - start);
    values.set(data.subarray(start, start + length));
    kernels().threshold(values.byteOffset, set.byteOffset, length, sign, sign * level);
    target.data.set(set.subarray(0, length), start);
  }
  return target;
}
