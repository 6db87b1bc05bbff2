import type { DetectedObject, Grid } from '@mbptrack/core';
import type { FlatFrame } from './flat-frame.js';

/** Maps ascending pixel indices on a cropped or binned grid to those of the stored frame. */
export function toStoredPixels(pixels: Int32Array, grid: Grid, storedWidth: number): Int32Array {
  const { width, bin, left, top } = grid;
  if (width === storedWidth && bin === 1 && top === 0) return pixels;
  const stored = new Int32Array(pixels.length * bin * bin);
  let count = 0;
  for (const pixel of pixels) {
    const corner = (top + Math.floor(pixel / width) * bin) * storedWidth + left + (pixel % width) * bin;
    for (let down = 0; down < bin; down++) {
      for (let across = 0; across < bin; across++) stored[count++] = corner + down * storedWidth + across;
    }
  }
  return stored.sort();
}

/** The objects' stored pixels and signs, each in the row that `rowOf` gives it. */
export function storedOutlines(
  objects: readonly DetectedObject[],
  rowOf: Int32Array,
  grid: Grid,
  storedWidth: number,
): Pick<FlatFrame, 'pixels' | 'areas' | 'polarities'> {
  const areas = new Int32Array(objects.length);
  const polarities = new Int8Array(objects.length);
  for (let i = 0; i < objects.length; i++) {
    areas[rowOf[i]] = objects[i].pixels.length * grid.bin * grid.bin;
    polarities[rowOf[i]] = objects[i].polarity ?? 0;
  }
  const starts = new Int32Array(objects.length + 1);
  for (let row = 0; row < objects.length; row++) starts[row + 1] = starts[row] + areas[row];
  const pixels = new Int32Array(starts[objects.length]);
  for (let i = 0; i < objects.length; i++)
    pixels.set(toStoredPixels(objects[i].pixels, grid, storedWidth), starts[rowOf[i]]);
  return { pixels, areas, polarities };
}
