import fc from 'fast-check';
import { expect, it } from 'vitest';
import { multiLevelCells } from '../src/segment/multi-level.js';

const SIDES = [
  [-1, 0],
  [1, 0],
  [0, -1],
  [0, 1],
  [-1, -1],
  [1, -1],
  [-1, 1],
  [1, 1],
];

/** The method as it is told: level by level, ring by ring. */
function plainCells(data, width, step) {
  const labels = Array(data.length).fill(0);
  const around = (at) =>
    SIDES.filter(([dx]) => (at % width) + dx >= 0 && (at % width) + dx < width)
      .map(([dx, dy]) => at + dy * width + dx)
      .filter((near) => near in labels);
  const levels = [...data].map((value) => Math.floor(value / step));
  let count = 0;
  for (const level of [...new Set(levels)].filter(Number.isFinite).sort((a, b) => b - a)) {
    const open = () => [...labels.keys()].filter((at) => levels[at] === level && labels[at] === 0);
    const spread = () => {
      for (;;) {
        const ring = open().flatMap((at) => {
          const [brightest] = around(at)
            .filter((near) => labels[near])
            .sort((a, b) => data[b] - data[a]);
          return brightest === undefined ? [] : [[at, labels[brightest]]];
        });
        if (ring.length === 0) return;
        for (const [at, label] of ring) labels[at] = label;
      }
    };
    for (spread(); open().length > 0; spread()) labels[open()[0]] = ++count;
  }
  return { labels, count };
}

it('makes the cells that a plain descent makes', () => {
  const value = fc.integer({ min: -9, max: 9 }).map((tenths) => (tenths === -9 ? NaN : tenths / 10));
  const values = fc.array(value, { minLength: 143, maxLength: 143 });
  const side = fc.integer({ min: 1, max: 11 });
  fc.assert(
    fc.property(values, side, side, fc.constantFrom(0.1, 0.35, 0.9), (all, width, height, step) => {
      const data = Float32Array.from(all.slice(0, width * height));
      const { labels, count } = multiLevelCells(data, width, { step, top: Math.floor(1 / step) });
      expect({ labels: [...labels], count }).toEqual(plainCells(data, width, step));
    }),
    { seed: 1, numRuns: 150 },
  );
});
