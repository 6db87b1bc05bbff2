import { defineFrameStage, objectFromPixels, param, type DetectedObject } from '@mbptrack/core/plugin';
import { DisjointSets } from './disjoint-sets.js';
import { BOVELET_WIEHR } from '../shared/references.js';

/** For each pair of objects that touch, keyed by `first * count + second`, the pixel sides they share. */
function countContacts(
  objects: readonly DetectedObject[],
  labels: Int32Array,
  width: number,
): Map<number, number> {
  const contacts = new Map<number, number>();
  const touch = (own: number, other: number): void => {
    if (other < 0 || other === own || objects[own].polarity !== objects[other].polarity) return;
    const pair = Math.min(own, other) * objects.length + Math.max(own, other);
    contacts.set(pair, (contacts.get(pair) ?? 0) + 1);
  };
  objects.forEach(({ pixels }, own) => {
    for (const at of pixels) {
      if ((at + 1) % width !== 0) touch(own, labels[at + 1] - 1);
      if (at + width < labels.length) touch(own, labels[at + width] - 1);
    }
  });
  return contacts;
}

export const merge = defineFrameStage({
  name: 'merge',
  summary: 'Joins objects that share a long enough border.',
  reference: BOVELET_WIEHR,
  role: 'segment',
  inputs: { objects: 'objects' },
  output: 'objects',
  parameters: {
    contact: param.length({
      default: '200 km',
      min: 0,
      help: 'The shortest border that joins two objects, counted in sides of pixels. Raise it to keep the points of a chain apart.',
    }),
  },
  run({ objects }, { grid: { width, height }, params }) {
    const labels = new Int32Array(width * height);
    objects.forEach(({ pixels }, index) => pixels.forEach((at) => (labels[at] = index + 1)));
    const sets = new DisjointSets(objects.length);
    for (const [pair, sides] of countContacts(objects, labels, width)) {
      if (sides >= params.contact) sets.join(Math.floor(pair / objects.length), pair % objects.length);
    }
    const groups = objects.map((): DetectedObject[] => []);
    objects.forEach((object, index) => groups[sets.rootOf(index)].push(object));
    return groups.flatMap((group) => {
      if (group.length < 2) return group;
      const joined = new Int32Array(group.reduce((area, { pixels }) => area + pixels.length, 0));
      let end = 0;
      for (const { pixels } of group) joined.set(pixels, (end += pixels.length) - pixels.length);
      const { polarity } = group[0];
      return [{ ...objectFromPixels(joined, width), ...(polarity && { polarity }) }];
    });
  },
});
