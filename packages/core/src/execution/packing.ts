// Thousands of small objects are slow to clone and bulky to store; a few flat arrays are neither.
import type { DetectedObject } from '../model/objects.js';

export interface PackedObjects {
  /** The first pixel and the length of each run of consecutive pixels, object after object. */
  readonly runs: Int32Array;
  readonly areas: Int32Array;
  readonly valueNames: readonly string[];
  /** These are columns: x, y, and then each of `valueNames`. */
  readonly numbers: Float64Array;
  /** These are too: polarity, fitted, and then whether the object has each of `valueNames`. */
  readonly flags: Int8Array;
}

export const FIRST_VALUE = 2;

export function packObjects(objects: readonly DetectedObject[]): PackedObjects {
  const names = new Set<string>();
  let totalArea = 0;
  for (const { values, pixels } of objects) {
    for (const name in values) names.add(name);
    totalArea += pixels.length;
  }
  const [valueNames, count] = [[...names], objects.length];
  const numbers = new Float64Array(count * (FIRST_VALUE + valueNames.length));
  const flags = new Int8Array(numbers.length);
  const areas = new Int32Array(count);
  const runs = new Int32Array(2 * totalArea);
  let runEnd = 0;
  for (let index = 0; index < count; index++) {
    const { pixels, x, y, fitted, polarity, values } = objects[index];
    areas[index] = pixels.length;
    for (let i = 0; i < pixels.length; i++) {
      if (i === 0 || pixels[i] !== pixels[i - 1] + 1) {
        runs[runEnd] = pixels[i];
        runEnd += 2;
      }
      runs[runEnd - 1]++;
    }
    numbers[index] = x;
    numbers[count + index] = y;
    flags[index] = Math.sign(polarity ?? 0);
    flags[count + index] = fitted ? 1 : 0;
    for (let k = 0, at = FIRST_VALUE * count + index; k < valueNames.length; k++, at += count) {
      const value = values?.[valueNames[k]];
      flags[at] = value === undefined ? 0 : 1;
      numbers[at] = value ?? NaN;
    }
  }
  return { runs: runs.subarray(0, runEnd), areas, valueNames, numbers, flags };
}

/** All the objects' pixels, one after another, with where each object's begin and then where the last one's end. */
export function unpackPixels({ runs, areas }: PackedObjects): { pixels: Int32Array; edges: Int32Array } {
  const edges = new Int32Array(areas.length + 1);
  for (let i = 0; i < areas.length; i++) edges[i + 1] = edges[i] + areas[i];
  const pixels = new Int32Array(edges[areas.length]);
  for (let run = 0, at = 0; run < runs.length; run += 2)
    for (let pixel = runs[run], end = pixel + runs[run + 1]; pixel < end; pixel++) pixels[at++] = pixel;
  return { pixels, edges };
}

export function unpackObjects(
  packed: PackedObjects,
  { pixels, edges } = unpackPixels(packed),
): DetectedObject[] {
  const { areas, valueNames, numbers, flags } = packed;
  const [{ buffer }, count] = [pixels, areas.length];
  // Copies of one object take less room than objects that grow from nothing.
  const allValues = Object.fromEntries(valueNames.map((name) => [name, NaN]));
  return Array.from(areas, (area, index) => {
    const values = { ...allValues };
    for (let k = 0, at = FIRST_VALUE * count + index; k < valueNames.length; k++, at += count) {
      if (flags[at]) values[valueNames[k]] = numbers[at];
      else Reflect.deleteProperty(values, valueNames[k]);
    }
    return {
      pixels: new Int32Array(buffer, 4 * edges[index], area),
      x: numbers[index],
      y: numbers[count + index],
      fitted: flags[count + index] ? true : undefined,
      polarity: (flags[index] || undefined) as DetectedObject['polarity'],
      values: valueNames.length > 0 ? values : undefined,
    };
  });
}
