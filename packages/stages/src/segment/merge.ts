import {
  defineFrameStage,
  objectFromPixels,
  param,
  type DetectedObject,
  type Grid,
} from '@mbptrack/core/plugin';
import { scratch } from '@mbptrack/kernels';
import { joinedFrom } from './joined-from.js';
import { BOVELET_WIEHR } from '../shared/references.js';
import { DisjointSets } from './disjoint-sets.js';

/** The objects that share at least `contact` sides of pixels, as sets. */
function touching(
  objects: readonly DetectedObject[],
  { width, height }: Grid,
  contact: number,
): DisjointSets {
  // A spare row below, so that every pixel has one under it.
  const labels = scratch({ labels: [Int32Array, width * (height + 1) + 1] }).labels.fill(0);
  const sets = new DisjointSets(objects.length);
  const sides = new Int32Array(objects.length + 1);
  const met: number[] = [];
  const meet = (label: number): void => {
    if (sides[label]++ === 0) met.push(label);
  };
  // Each object meets those before it, whose pixels are labelled by then.
  objects.forEach(({ pixels, polarity }, own) => {
    for (let i = 0; i < pixels.length; i++) {
      const at = pixels[i];
      if (labels[at + width] > 0) meet(labels[at + width]);
      if (at >= width && labels[at - width] > 0) meet(labels[at - width]);
      if (labels[at + 1] > 0 && (at + 1) % width !== 0) meet(labels[at + 1]);
      if (at > 0 && labels[at - 1] > 0 && at % width !== 0) meet(labels[at - 1]);
    }
    for (let i = 0; i < pixels.length; i++) labels[pixels[i]] = own + 1;
    for (let label = met.pop(); label !== undefined; label = met.pop()) {
      if (sides[label] >= contact && objects[label - 1].polarity === polarity) sets.join(label - 1, own);
      sides[label] = 0;
    }
  });
  return sets;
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
  run({ objects }, { grid, params }) {
    const sets = touching(objects, grid, params.contact);
    const groups = objects.map((): DetectedObject[] => []);
    objects.forEach((object, index) => groups[sets.rootOf(index)].push(object));
    return groups.flatMap((group) => {
      if (group.length < 2) return group;
      const joined = new Int32Array(group.reduce((area, { pixels }) => area + pixels.length, 0));
      let end = 0;
      for (const { pixels } of group) joined.set(pixels, (end += pixels.length) - pixels.length);
      return [joinedFrom(objectFromPixels(joined, grid.width), group)];
    });
  },
});
