import { createImage, createMask, objectFromPixels } from '@mbptrack/core/plugin';

export const MAGNETOGRAM = { name: 'bz', kind: 'magnetogram', unit: 'G' } as const;

export function paint(width, height, valueAt) {
  const data = Float32Array.from({ length: width * height }, (_, at) =>
    valueAt(at % width, Math.floor(at / width)),
  );
  return createImage(width, height, data);
}

export const bump = (x, y, centreX, centreY, sigma) =>
  Math.exp(-((x - centreX) ** 2 + (y - centreY) ** 2) / (2 * sigma ** 2));

/** One object of the pixels that pass the test. */
export function objectWhere(image, test) {
  const width = image.shape[1];
  const pixels = [...image.data.keys()].filter((at) =>
    test(image.data[at], at % width, Math.floor(at / width)),
  );
  return objectFromPixels(pixels, width);
}

/** Rows of `.` (unset), `#` (set) and `?` (invalid). */
export const maskOf = (...rows) =>
  createMask(
    rows[0].length,
    rows.length,
    Uint8Array.from(rows.join(''), (mark) => '.#?'.indexOf(mark)),
  );

export const rowsOf = (mask) =>
  Array.from(mask.data, (value) => '.#?'[value])
    .join('')
    .match(new RegExp(`.{${mask.shape[1]}}`, 'g'));

/** Seeded noise of unit variance, close to Gaussian. */
export function noise(seed) {
  let state = seed;
  const uniform = () => (state = (state * 48271) % 2147483647) / 2147483647;
  return () => Array.from({ length: 12 }, uniform).reduce((sum, value) => sum + value, -6);
}
