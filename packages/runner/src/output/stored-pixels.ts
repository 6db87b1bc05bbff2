import type { Grid, ObjectArrays } from '@mbptrack/core';
import type { FlatFrame } from './flat-frame.js';

const isStoredGrid = ({ width, bin, top }: Grid, storedWidth: number): boolean =>
  width === storedWidth && bin === 1 && top === 0;

/** Maps ascending pixel indices on a cropped or binned grid to those of the stored frame. */
export function toStoredPixels(pixels: Int32Array, grid: Grid, storedWidth: number): Int32Array {
  const { width, bin, left, top } = grid;
  if (isStoredGrid(grid, storedWidth)) return pixels;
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

/** The stored pixels and the signs of the objects at `indices`. */
export function storedOutlines(
  objects: ObjectArrays,
  indices: Int32Array,
  grid: Grid,
  storedWidth: number,
): Pick<FlatFrame, 'pixels' | 'areas' | 'polarities'> {
  const { starts, ends, pixels: given } = objects;
  const [areas, polarities] = [new Int32Array(indices.length), new Int8Array(indices.length)];
  let total = 0;
  for (let row = 0; row < indices.length; row++) {
    total += areas[row] = (ends[indices[row]] - starts[indices[row]]) * grid.bin * grid.bin;
    polarities[row] = objects.polarity[indices[row]];
  }
  const pixels = new Int32Array(total);
  for (let row = 0, at = 0; row < indices.length; at += areas[row++]) {
    const start = starts[indices[row]];
    if (isStoredGrid(grid, storedWidth))
      for (let i = 0; i < areas[row]; i++) pixels[at + i] = given[start + i];
    else pixels.set(toStoredPixels(given.subarray(start, ends[indices[row]]), grid, storedWidth), at);
  }
  return { pixels, areas, polarities };
}
