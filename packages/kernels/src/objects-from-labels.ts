import { objectFromPixels, type DetectedObject } from '@mbptrack/core/plugin';

/**
 * The objects that `labels` numbers from 1 to `count`; 0 is background. Unused numbers give no object.
 * @example
 * objectsFromLabels(Int32Array.of(2, 2, 0, 1), 2, 4).map(({ pixels }) => pixels); // → [[3], [0, 1]]
 */
export function objectsFromLabels(labels: Int32Array, count: number, width: number): DetectedObject[] {
  const ends = new Int32Array(count + 2);
  for (let at = 0; at < labels.length; at++) if (labels[at] > 0) ends[labels[at] + 1]++;
  for (let label = 1; label <= count; label++) ends[label + 1] += ends[label];
  const pixels = new Int32Array(ends[count + 1]);
  for (let at = 0; at < labels.length; at++) if (labels[at] > 0) pixels[ends[labels[at]]++] = at;
  const objects: DetectedObject[] = [];
  for (let label = 1; label <= count; label++) {
    if (ends[label] > ends[label - 1])
      objects.push(objectFromPixels(pixels.subarray(ends[label - 1], ends[label]), width));
  }
  return objects;
}
