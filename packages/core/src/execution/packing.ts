// Thousands of small objects are slow to clone and bulky to store; a few flat arrays are neither.
import type { DetectedObject } from '../model/objects.js';

export interface PackedObjects {
  /** The first pixel and the length of each run of consecutive pixels, object after object. */
  readonly runs: Int32Array;
  readonly areas: Int32Array;
  readonly valueNames: readonly string[];
  /** Per object: x, y, fitted, polarity, then a flag and a number for each of `valueNames`. */
  readonly numbers: Float64Array;
}

const FIXED_NUMBERS = 4;

export function packObjects(objects: readonly DetectedObject[]): PackedObjects {
  const names = new Set<string>();
  let totalArea = 0;
  for (const { values, pixels } of objects) {
    for (const name in values) names.add(name);
    totalArea += pixels.length;
  }
  const valueNames = [...names];
  const numbers = new Float64Array(objects.length * (FIXED_NUMBERS + 2 * valueNames.length));
  const areas = new Int32Array(objects.length);
  const runs = new Int32Array(2 * totalArea);
  let at = 0;
  let runEnd = 0;
  objects.forEach(({ pixels, x, y, fitted, polarity, values }, index) => {
    areas[index] = pixels.length;
    for (let i = 0; i < pixels.length; i++) {
      if (i === 0 || pixels[i] !== pixels[i - 1] + 1) {
        runs[runEnd] = pixels[i];
        runEnd += 2;
      }
      runs[runEnd - 1]++;
    }
    numbers[at++] = x;
    numbers[at++] = y;
    numbers[at++] = fitted ? 1 : 0;
    numbers[at++] = polarity ?? 0;
    for (const name of valueNames) {
      numbers[at++] = values?.[name] === undefined ? 0 : 1;
      numbers[at++] = values?.[name] ?? 0;
    }
  });
  return { runs: runs.subarray(0, runEnd), areas, valueNames, numbers };
}

export function unpackObjects({ runs, areas, valueNames, numbers }: PackedObjects): DetectedObject[] {
  const allPixels = new Int32Array(areas.reduce((sum, area) => sum + area, 0));
  for (let run = 0, at = 0; run < runs.length; run += 2) {
    for (let i = 0; i < runs[run + 1]; i++) allPixels[at++] = runs[run] + i;
  }
  const { buffer } = allPixels;
  const objects: DetectedObject[] = [];
  for (let index = 0, start = 0, at = 0; index < areas.length; start += areas[index++]) {
    const object: { -readonly [Key in keyof DetectedObject]: DetectedObject[Key] } = {
      pixels: new Int32Array(buffer, 4 * start, areas[index]),
      x: numbers[at],
      y: numbers[at + 1],
    };
    if (numbers[at + 2]) object.fitted = true;
    if (numbers[at + 3]) object.polarity = numbers[at + 3] > 0 ? 1 : -1;
    at += FIXED_NUMBERS;
    if (valueNames.length > 0) {
      const values: Record<string, number> = (object.values = {});
      for (const name of valueNames) {
        if (numbers[at]) values[name] = numbers[at + 1];
        at += 2;
      }
    }
    objects.push(object);
  }
  return objects;
}
