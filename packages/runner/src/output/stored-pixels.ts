import type { Grid } from '@mbptrack/core';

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
