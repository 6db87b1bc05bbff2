import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { MaskIndex } from '../src/mask-index.js';

const [WIDTH, HEIGHT] = [7, 6];
const distance = (a, b) =>
  Math.hypot((a % WIDTH) - (b % WIDTH), Math.floor(a / WIDTH) - Math.floor(b / WIDTH));

describe('MaskIndex', () => {
  it('finds the objects within reach, never round the end of a row or from an earlier frame', () => {
    const pixels = fc
      .uniqueArray(fc.nat(WIDTH * HEIGHT - 1), { minLength: 1 })
      .map((list) => Int32Array.from(list).sort());
    const index = new MaskIndex(WIDTH, HEIGHT);
    const property = fc.property(pixels, pixels, fc.nat(3), (dots, mask, reach) => {
      index.set([...dots].map((dot) => ({ pixels: Int32Array.of(dot) })));
      const [near, under] = [new Set(), new Set()];
      index.neighbours(mask, reach, (slot) => near.add(dots[slot]));
      index.overlaps(mask, (slot) => under.add(dots[slot]));
      expect(near).toEqual(
        new Set(dots.filter((dot) => mask.some((pixel) => distance(dot, pixel) <= reach))),
      );
      expect(under).toEqual(new Set(dots.filter((dot) => mask.includes(dot))));
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});
