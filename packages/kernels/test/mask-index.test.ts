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

  it('counts the pixels that it shares with each object, in runs of any length, where the last one holds what several do', () => {
    const owners = fc.array(fc.tuple(fc.nat(4), fc.integer({ min: 1, max: 90 })), { minLength: 1 });
    const planeOf = (runs) => runs.flatMap(([owner, length]) => Array(length).fill(owner));
    const pixelsOf = (plane, owner) => Int32Array.from([...plane.keys()].filter((at) => plane[at] === owner));
    const index = new MaskIndex(50, 30);
    const property = fc.property(owners.map(planeOf), owners.map(planeOf), (plane, other) => {
      // Object 0 claims the pixels of the others too.
      const claimed = Int32Array.from([...plane.keys()].filter((at) => plane[at] < 4));
      index.set([0, 1, 2, 3].map((owner) => ({ pixels: owner === 0 ? claimed : pixelsOf(plane, owner) })));
      const [mask, counts] = [pixelsOf(other, 0), [0, 0, 0, 0]];
      index.overlaps(mask, (owner, shared) => (counts[owner] = shared));
      expect(counts).toEqual([0, 1, 2, 3].map((owner) => mask.filter((at) => plane[at] === owner).length));
    });
    fc.assert(property, { seed: 1 });
  });
});
