import { encodeIndexedPng } from '@mbptrack/report';
import type { PictureShape } from '../scene.js';

/** Many viewers blur an image that they enlarge, whatever the file asks. Repeating its pixels keeps them square. */
export const CRISP_DPI = 600;

/** A PNG with at least `dpi` pixels to the inch across. */
export function pngOf({ data, columns, palette, box }: PictureShape, dpi = 0): Promise<Uint8Array> {
  const zoom = Math.max(1, Math.ceil((box.width * dpi) / 72 / columns));
  const [width, height] = [columns * zoom, (data.length / columns) * zoom];
  const enlarged = zoom === 1 ? data : new Uint8Array(width * height);
  for (let y = 0; zoom > 1 && y < height; y++) {
    const row = Math.floor(y / zoom) * columns;
    for (let x = 0; x < width; x++) enlarged[y * width + x] = data[row + ((x / zoom) | 0)];
  }
  return encodeIndexedPng({ data: enlarged, width, height, zoom }, palette);
}
