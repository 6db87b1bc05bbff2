import fc from 'fast-check';
import { expect, it } from 'vitest';
import { countSet, differenced, filteredRows, toLevels } from '../src/levels.js';
import { shadeOf } from '../src/stretch.js';

const LENGTHS = [1, 13, 16_384, 2 * 16_384 + 5];
const bytesOf = (length) => Uint8Array.from({ length }, (_, at) => 1000 * Math.sin(at * at + 1));

it('shades pixels as shadeOf does', () => {
  const end = fc.constantFrom(0, 0.1, 0.22);
  const stretches = fc.record({
    low: fc.constantFrom(-2, 0.3),
    high: fc.constantFrom(0.4, 2),
    toe: end,
    shoulder: end,
  });
  const property = fc.property(
    stretches,
    fc.constantFrom(...LENGTHS),
    fc.constantFrom(32, 255),
    (stretch, length, white) => {
      const data = Float32Array.from(
        { length },
        (_, at) => [0, NaN, Infinity, -Infinity][at % 17] || 4 * Math.sin(at),
      );
      data[length >> 1] = NaN;
      const expected = Uint8Array.from(data, (value) => 1.5 + shadeOf(value, stretch) * (white - 1));
      return Buffer.from(expected).equals(toLevels(data, stretch, white));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 30 });
});

it.each(LENGTHS)('takes differences of %d bytes, and counts those that are set', (length) => {
  const bytes = bytesOf(length);
  const expected = bytes.map((byte, at) => byte - (bytes[at - 1] ?? 0));
  expect(differenced(bytes.slice()).join()).toBe(expected.join());
  const mask = bytes.map((byte) => byte % 3);
  expect(countSet(mask)).toBe(mask.filter((value) => value === 1).length);
});

it("filters a PNG's rows by the pixel to the left, and enlarged ones by that above", () => {
  const [widths, heights, zooms] = [40, 7, 3].map((max) => fc.integer({ min: 1, max }));
  const property = fc.property(widths, heights, zooms, (width, height, zoom) => {
    const data = bytesOf(width * height);
    const expected = Array.from({ length: height }, (_, y) => {
      const row = data.subarray(y * width, (y + 1) * width);
      if (y % zoom === 0) return [1, ...row.map((byte, x) => byte - (row[x - 1] ?? 0))];
      return [2, ...row.map((byte, x) => byte - data[(y - 1) * width + x])];
    });
    expect([...filteredRows(data, width, zoom)]).toEqual(expected.flat());
  });
  fc.assert(property, { seed: 2, numRuns: 50 });
});
