import { createImage, objectFromPixels } from '@mbptrack/core/plugin';
import { runFrameStage } from '@mbptrack/core/testing';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { merge } from '../src/segment/merge.js';
import { shrink } from '../src/segment/shrink.js';

const LABELS = [1, 2, 3, 4, 5, 6, 7];
const pixel = fc.record({
  label: fc.constantFrom(0, ...LABELS),
  value: fc.constantFrom(NaN, -2, 0, 0.1, 1, 1.5, 4),
});
const side = fc.integer({ min: 1, max: 7 });
const scenes = fc
  .tuple(side, side, fc.array(pixel, { minLength: 49, maxLength: 49 }))
  .map(([width, height, all]) => {
    const used = all.slice(0, width * height);
    const objects = LABELS.flatMap((label) => {
      const pixels = [...used.keys()].filter((at) => used[at].label === label);
      if (pixels.length === 0) return [];
      return { ...objectFromPixels(pixels, width), polarity: label > 5 ? -1 : 1, values: { label } };
    });
    return { width, height, objects, data: Float32Array.from(used, ({ value }) => value) };
  });

it('shrinks each object to the pixels from the cut upwards', () => {
  const property = fc.property(
    scenes,
    fc.constantFrom(0, 0.5, 0.65, 1),
    ({ width, height, objects, data }, cut) => {
      const expected = objects.flatMap((object) => {
        const values = [...object.pixels].map((at) => data[at]).filter((value) => !Number.isNaN(value));
        const [min, max] = [Math.min(...values), Math.max(...values)];
        const kept = object.pixels.filter((at) => data[at] >= Math.min(max, min + cut * (max - min)));
        return kept.length > 0 ? { ...object, ...objectFromPixels(kept, width) } : [];
      });
      const image = createImage(width, height, data);
      expect(runFrameStage(shrink, { objects, image }, { with: { cut } }).output).toEqual(expected);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 100 });
});

function plainMerge(objects, width, contact) {
  const apart = (a, b) =>
    Math.abs((a % width) - (b % width)) + Math.abs(Math.floor(a / width) - Math.floor(b / width));
  const sides = (a, b) =>
    [...a.pixels].flatMap((own) => [...b.pixels].filter((at) => apart(own, at) === 1)).length;
  const left = new Set(objects);
  return objects.flatMap((first) => {
    if (!left.delete(first)) return [];
    const group = [first];
    for (const member of group) {
      for (const other of left)
        if (other.polarity === member.polarity && sides(member, other) >= contact && left.delete(other))
          group.push(other);
    }
    const [largest] = objects
      .filter((object) => group.includes(object))
      .sort((a, b) => b.pixels.length - a.pixels.length);
    return {
      ...largest,
      ...objectFromPixels(
        group.flatMap(({ pixels }) => [...pixels]),
        width,
      ),
    };
  });
}

it('joins the objects of one polarity that share enough sides', () => {
  const property = fc.property(
    scenes,
    fc.integer({ min: 1, max: 5 }),
    ({ width, height, objects }, contact) => {
      const options = { with: { contact: `${contact} px` }, size: { width, height } };
      expect(runFrameStage(merge, { objects }, options).output).toEqual(plainMerge(objects, width, contact));
    },
  );
  fc.assert(property, { seed: 2, numRuns: 150 });
});
