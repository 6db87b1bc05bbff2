import { objectFromPixels } from '@mbptrack/core/plugin';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { objectsFromLabels, Rim, scratch } from '../src/index.js';

const COUNT = 5;

/** Runs of labels, with background and numbers beyond the count among them. */
const frames = fc
  .tuple(
    fc.integer({ min: 1, max: 70 }),
    fc.integer({ min: 1, max: 6 }),
    fc.array(fc.tuple(fc.integer({ min: -1, max: COUNT + 1 }), fc.constantFrom(1, 1, 2, 5, 31, 64)), {
      minLength: 1,
    }),
  )
  .map(([width, height, runs]) => {
    const pattern = runs.flatMap(([label, length]) => Array(length).fill(label));
    return {
      width,
      height,
      labels: Int32Array.from({ length: width * height }, (_, at) => pattern[at % pattern.length]),
    };
  });

const pixelsOf = (labels, label) => [...labels.keys()].filter((at) => labels[at] === label);

it('gathers the pixels of each label', () => {
  const property = fc.property(frames, ({ width, labels }) => {
    const lists = Array.from({ length: COUNT }, (_, index) => pixelsOf(labels, index + 1));
    const expected = lists.filter(({ length }) => length > 0).map((list) => objectFromPixels(list, width));
    expect(objectsFromLabels(labels, COUNT, width)).toEqual(expected);
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});

it('takes labels from the scratch memory, though that has to grow', () => {
  const { labels } = scratch({ other: [Uint8Array, 100], labels: [Int32Array, 400 * 400] });
  labels.fill(0).fill(1, -2);
  expect(objectsFromLabels(labels, 1, 400)).toEqual([objectFromPixels([159_998, 159_999], 400)]);
});

it('traces the valid pixels that share a side with an object', () => {
  const property = fc.property(frames, ({ width, height, labels }) => {
    const data = Float32Array.from(labels, (label) => (label < 0 ? NaN : 1));
    const apart = (a, b) =>
      Math.abs((a % width) - (b % width)) + Math.abs(Math.floor(a / width) - Math.floor(b / width));
    const rim = new Rim(width, height);
    for (const label of [1, 2]) {
      const pixels = pixelsOf(labels, label);
      const expected = [...labels.keys()].filter(
        (at) => labels[at] !== label && labels[at] >= 0 && pixels.some((own) => apart(own, at) === 1),
      );
      rim.trace(Int32Array.from(pixels), data);
      expect([...rim.pixels.slice(0, rim.count).sort()]).toEqual(expected);
    }
  });
  fc.assert(property, { seed: 2, numRuns: 60 });
});
