import { defineAnalyzer } from '@mbptrack/core/plugin';
import { expect, it } from 'vitest';
import { blob, tabulate } from './tabulation.js';

const SCENE = [[blob(1, 20, 20, { row: [9] }), blob(2, 40, 30, { row: [4], filled: true })]];
const analyzer = (name, frame) =>
  defineAnalyzer({ name, summary: '', start: () => ({ frame, finish: () => ({}) }) });

it("gives a plugin a frame's columns as arrays, which it cannot spoil for the others", () => {
  const seen = [];
  const extra = [
    analyzer('sorts', ({ arrays }) => arrays.column('light').sort()),
    analyzer('looks', ({ arrays: { particle, x, filled, column } }) =>
      seen.push(...[particle, x, filled, column('light'), column('lihgt')].map((list) => [...list])),
    ),
  ];
  const { detections, notices } = tabulate(SCENE, { columns: ['light'], extra });
  expect(seen).toEqual([
    [1, 2],
    [20, 40],
    [0, 1],
    [9, 4],
    [NaN, NaN],
  ]);
  expect(detections.map(({ light }) => light)).toEqual([9, 4]);
  expect(notices.filter(({ code }) => code === 'unknown-column')).toHaveLength(1);
});

it("keeps the rows in a plugin's copy of a frame", () => {
  const copies = [];
  tabulate(SCENE, { columns: ['light'], extra: [analyzer('copies', (frame) => copies.push({ ...frame }))] });
  expect(copies[0].detections.map((row) => [row.particle, row.value('light')])).toEqual([
    [1, 9],
    [2, 4],
  ]);
});
