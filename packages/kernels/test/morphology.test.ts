import { createMask } from '@mbptrack/core/plugin';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { dilate, erode } from '../src/morphology.js';

function plainOverrun(data, width, radius, winner) {
  const winners = [...data.keys()].filter((at) => data[at] === winner);
  const isNear = (a, b) =>
    ((a % width) - (b % width)) ** 2 + (Math.floor(a / width) - Math.floor(b / width)) ** 2 <= radius ** 2;
  return data.map((value, at) =>
    value !== 2 && winners.some((other) => isNear(at, other)) ? winner : value,
  );
}

it.each([
  ['dilates', dilate, 1],
  ['erodes', erode, 0],
])('%s as a search of the whole disc does', (_, operation, winner) => {
  const marks = fc.array(fc.tuple(fc.nat(), fc.constantFrom(winner, winner, 2)), { maxLength: 12 });
  const radii = fc.constantFrom(0, 0.9, 1, 1.5, 2, 3.3, 7, 19, Infinity);
  const [widths, heights] = [50, 20].map((max) => fc.integer({ min: 1, max }));
  fc.assert(
    fc.property(widths, heights, marks, radii, (width, height, marked, radius) => {
      const data = new Uint8Array(width * height).fill(1 - winner);
      for (const [at, value] of marked) data[at % data.length] = value;
      const found = operation(createMask(width, height, data), radius).data;
      expect(found.join('')).toBe(plainOverrun(data, width, radius, winner).join(''));
    }),
    { seed: 1, numRuns: 200 },
  );
});
