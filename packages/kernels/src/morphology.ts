// Both operations visit the set pixels only, which are few. Invalid pixels stay invalid.
import { createMask, type Mask } from '@mbptrack/core/plugin';

function discHalfWidths(radius: number, height: number): Int32Array {
  const length = Math.min(Math.floor(radius) + 1, height);
  return Int32Array.from({ length }, (_, dy) => Math.sqrt(radius * radius - dy * dy));
}

/**
 * Sets the pixels within `radius` of a set pixel. `result` must not be `mask`.
 * @example
 * dilate(createMask(5, 1, Uint8Array.of(0, 1, 0, 0, 0)), 1).data; // → [1, 1, 1, 0, 0]
 */
export function dilate(
  mask: Mask,
  radius: number,
  result: Mask = createMask(mask.shape[1], mask.shape[0]),
): Mask {
  const [height, width] = mask.shape;
  const [source, target] = [mask.data, result.data];
  const halfWidths = discHalfWidths(radius, height);
  const reach = halfWidths.length - 1;
  target.set(source);
  for (let start = source.indexOf(1), end; start >= 0; start = source.indexOf(1, end)) {
    const y = (start / width) | 0;
    for (end = start + 1; end < (y + 1) * width && source[end] === 1;) end++;
    for (let v = Math.max(0, y - reach); v <= Math.min(height - 1, y + reach); v++) {
      const half = halfWidths[Math.abs(v - y)];
      const stop = v * width + Math.min(width, end - y * width + half);
      for (let at = v * width + Math.max(0, start - y * width - half); at < stop; at++) {
        if (target[at] === 0) target[at] = 1;
      }
    }
  }
  return result;
}

function unsetWithin(mask: Uint8Array, width: number, at: number, halfWidths: Int32Array): boolean {
  const reach = halfWidths.length - 1;
  const y = (at / width) | 0;
  const x = at - y * width;
  for (let v = Math.max(0, y - reach); v <= y + reach && v * width < mask.length; v++) {
    const half = halfWidths[Math.abs(v - y)];
    const last = v * width + Math.min(width - 1, x + half);
    for (let near = v * width + Math.max(0, x - half); near <= last; near++)
      if (mask[near] === 0) return true;
  }
  return false;
}

/**
 * Unsets the pixels within `radius` of an unset pixel. The frame's edge and invalid pixels erode nothing.
 * @example
 * erode(createMask(5, 1, Uint8Array.of(1, 1, 1, 0, 1)), 1).data; // → [1, 1, 0, 0, 0]
 */
export function erode(
  mask: Mask,
  radius: number,
  result: Mask = createMask(mask.shape[1], mask.shape[0]),
): Mask {
  const [height, width] = mask.shape;
  const [source, target] = [mask.data, result.data];
  const halfWidths = discHalfWidths(radius, height);
  target.set(source);
  for (let at = source.indexOf(1); at >= 0; at = source.indexOf(1, at)) {
    for (; at < source.length && source[at] === 1; at++) {
      if (unsetWithin(source, width, at, halfWidths)) target[at] = 0;
    }
  }
  return result;
}
