import { expect, it } from 'vitest';
import { tableOf, unpackTable } from '../src/execution/object-table.js';
import { packObjects } from '../src/execution/packing.js';
import { objectFromPixels } from '../src/index.js';

const OBJECTS = [
  { ...objectFromPixels([0, 1], 8), values: { height: 1, width: 7 } },
  { ...objectFromPixels([4], 8), polarity: -1, values: { height: 2 } },
  { ...objectFromPixels([16, 24, 25], 8), fitted: true, values: { height: 3, width: NaN } },
];

it('gives the same objects as arrays and as objects, through two selections', () => {
  const table = unpackTable(packObjects(OBJECTS));
  const particle = Float64Array.of(11, 12, 13);
  const height = Float64Array.of(30, 20);
  const kept = table.select('all', { particle }).select([2, 1], { values: { height } });
  // A stage may use its arrays again.
  particle.fill(0);
  height.fill(0);
  expect(kept.objects()).toEqual([
    { ...OBJECTS[2], particle: 13, values: { height: 30, width: NaN } },
    { ...OBJECTS[1], particle: 12, values: { height: 20 } },
  ]);
  const lists = [
    kept.x,
    kept.polarity,
    kept.particle,
    kept.sourceIndices,
    kept.values('height'),
    kept.values('other'),
  ];
  expect(lists.map((list) => [...list])).toEqual([
    [1 / 3, 4],
    [0, -1],
    [13, 12],
    [2, 1],
    [30, 20],
    [NaN, NaN],
  ]);
  expect([...kept.pixels.subarray(kept.starts[0], kept.ends[0])]).toEqual([16, 24, 25]);
  expect(kept.objects()[0].pixels).toBe(table.objects()[2].pixels);
});

it('refuses a selection that does not fit', () => {
  expect(() => tableOf(OBJECTS).select([3])).toThrow('indices from 0 to 2');
  expect(() => tableOf(OBJECTS).select([0], { particle: new Float64Array(3) })).toThrow('for every object');
});
