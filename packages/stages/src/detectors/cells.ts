import {
  defineFrameStage,
  objectFromPixels,
  param,
  UserError,
  type DetectedObject,
} from '@mbptrack/core/plugin';
import { DisjointSets, objectsFromLabels } from '../kernels/group.js';
import { multiLevelCells } from '../kernels/multi-level.js';
import { valuesUnder } from '../kernels/object-values.js';
import { describeLevel, differenceIn } from './levels.js';

const REFERENCE = 'Bovelet & Wiehr 2007, as described by Crockett et al. 2009';
const MAX_LEVELS = 100_000;

export const cells = defineFrameStage({
  name: 'cells',
  summary: 'Tiles the frame with a cell round each local maximum, by descending through equidistant levels.',
  reference: REFERENCE,
  role: 'segment',
  inputs: { image: 'image' },
  output: 'objects',
  parameters: {
    step: param.level({
      default: '0.2 sigma',
      above: 0,
      help: 'The distance between levels. Lower it to give fainter maxima their own cells; noise then gets cells too.',
    }),
  },
  run({ image }, { grid, params, signals }) {
    const { data } = image;
    let min = Infinity;
    let max = -Infinity;
    for (let at = 0; at < data.length; at++) {
      if (data[at] < min) min = data[at];
      if (data[at] > max) max = data[at];
    }
    if (!(min < max)) return [];
    const step = differenceIn(params.step, image, signals.image);
    const top = Math.floor(max / step);
    const count = top - Math.floor(min / step) + 1;
    if (!(count <= MAX_LEVELS)) {
      throw new UserError(
        `A step of ${describeLevel(params.step)} cuts values from ${min} to ${max} into more than ${MAX_LEVELS} ` +
          'levels. Raise the step of the cells stage, or put normalize before it.',
      );
    }
    const found = multiLevelCells(data, grid.width, { step, top, count });
    return objectsFromLabels(found.labels, found.count, grid.width);
  },
});

export const shrink = defineFrameStage({
  name: 'shrink',
  summary:
    'Scales each object from 0 at its darkest pixel to 1 at its brightest, and keeps the pixels from a cut upwards.',
  reference: REFERENCE,
  role: 'segment',
  inputs: { objects: 'objects', image: 'image' },
  output: 'objects',
  parameters: {
    cut: param.number({
      default: 0.5,
      min: 0,
      max: 1,
      help: 'Raise it for tighter outlines; 0.5 is the half maximum.',
    }),
  },
  dropReason: "it lies in the dark part of its neighbour's cell",
  run: ({ objects, image: { data } }, { grid, params }) =>
    objects.flatMap((object) => {
      const { min, max } = valuesUnder(object.pixels, data);
      const level = Math.min(max, min + params.cut * (max - min));
      const pixels: number[] = [];
      for (const at of object.pixels) if (data[at] >= level) pixels.push(at);
      return pixels.length > 0 ? [{ ...object, fitted: false, ...objectFromPixels(pixels, grid.width) }] : [];
    }),
});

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
  reference: REFERENCE,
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
