import { encodeIndexedPng } from '@mbptrack/report';
import { POINTS_PER_INCH, type PictureShape } from '../scene.js';

/** Many viewers blur an image that they enlarge, whatever the file asks. Repeating its pixels keeps them square. */
export const CRISP_DPI = 600;

/** A PNG with at least `dpi` pixels to the inch across. */
export function pngOf({ data, columns, palette, box }: PictureShape, dpi = 0): Promise<Uint8Array> {
  const zoom = Math.max(1, Math.ceil((box.width * dpi) / POINTS_PER_INCH / columns));
  const [width, height] = [columns * zoom, (data.length / columns) * zoom];
  const enlarged = zoom === 1 ? data : new Uint8Array(width * height);
  for (let y = 0; zoom > 1 && y < height; y++) {
    const row = Math.floor(y / zoom) * columns;
    for (let x = 0; x < width; x++) enlarged[y * width + x] = data[row + ((x / zoom) | 0)];
  }
  return encodeIndexedPng({ data: enlarged, width, height, zoom }, palette);
}

/** Averages pixels that are finer than the output's. Otherwise most drop out, and bright points with them. */
export function reducedTo(picture: PictureShape, dpi: number): PictureShape {
  const { data, columns, box } = picture;
  const wanted = Math.ceil((box.width * dpi) / POINTS_PER_INCH);
  if (columns < 2 * wanted) return picture;
  const rows = data.length / columns;
  const height = Math.ceil((rows * wanted) / columns);
  const [sums, counts] = [0, 1].map(() => new Uint32Array(wanted * height));
  for (let y = 0, at = 0; y < rows; y++) {
    const row = wanted * Math.floor(((y + 0.5) * height) / rows);
    for (let x = 0; x < columns; x++, at++) {
      const cell = row + ((((x + 0.5) * wanted) / columns) | 0);
      sums[cell] += data[at];
      // Level 0 is an invalid pixel.
      if (data[at] > 0) counts[cell]++;
    }
  }
  return { ...picture, columns: wanted, data: Uint8Array.from(sums, (sum, at) => 0.5 + sum / counts[at]) };
}
