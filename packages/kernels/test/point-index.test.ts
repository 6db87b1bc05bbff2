import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { PointIndex } from '../src/point-index.js';

describe('PointIndex', () => {
  it('finds what a full scan finds, the earlier of equals first', () => {
    // A few lie far off, which crowds the others into one cell.
    const coordinate = fc.oneof(
      { weight: 100, arbitrary: fc.integer({ min: -6, max: 18 }).map((halves) => halves / 2) },
      fc.constantFrom(-300, 4000),
    );
    const point = fc.record({ x: coordinate, y: coordinate });
    const points = fc.array(point, { maxLength: 150, size: 'max' });
    const property = fc.property(
      points,
      point,
      fc.oneof(fc.nat(9), fc.constant(Infinity)),
      fc.integer({ min: 1, max: 6 }),
      (all, at, radius, limit) => {
        const squared = (slot) => (all[slot].x - at.x) ** 2 + (all[slot].y - at.y) ** 2;
        const accept = (slot) => slot % 3 > 0;
        const near = [...all.keys()].filter((slot) => accept(slot) && squared(slot) <= radius ** 2);
        const index = new PointIndex(all, limit);
        const count = index.search(at.x, at.y, radius, accept);
        expect([...index.found.subarray(0, count)]).toEqual(
          near.sort((a, b) => squared(a) - squared(b)).slice(0, limit),
        );
      },
    );
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it.each([
    ['none', []],
    ['one place', [0, 0, 0]],
    ['a line', [0, 1, 2, 30]],
  ])('holds points in %s', (_, xs) => {
    const index = new PointIndex(
      xs.map((x) => ({ x, y: 7 })),
      9,
    );
    expect(index.search(1, 7, 2)).toBe(xs.filter((x) => x < 3).length);
  });

  it('passes over points without a position', () => {
    const points = Array.from({ length: 40 }, (_, i) => ({ x: i % 2 ? NaN : i, y: 0 }));
    const index = new PointIndex(points, 40);
    expect(index.search(0, 0, 100)).toBe(20);
    expect(index.search(NaN, 0, 100)).toBe(0);
  });
});
