import { writeFitsImage } from '@mbptrack/formats';
import { expect, it } from 'vitest';
import { uniform } from '../packages/formats/test/support.js';
import { quickRun, rowsOf } from './support/series.js';
import { temporaryFolder } from './support/temporary.js';

const at = temporaryFolder();
const SIDE = 96;
const FLOWS = [
  [20, 30, 1],
  [60, 70, -1],
  [75, 20, 1],
];

it('finds flows a few pixels wide on a coarse dopplergram, and no single pixels', async () => {
  const random = uniform(11);
  const velocity = Float32Array.from({ length: SIDE * SIDE }, (_, i) => {
    const flow = ([x, y, sign]) =>
      2 * sign * Math.exp(-(((i % SIDE) - x) ** 2 + (Math.floor(i / SIDE) - y) ** 2) / 4.5);
    return random() - 0.5 + FLOWS.reduce((sum, each) => sum + flow(each), 0);
  });
  writeFitsImage(at('v.fits'), velocity, SIDE, SIDE, [{ keyword: 'BUNIT', value: 'km/s' }]);
  const found = async (out, set = {}) => {
    await quickRun(at('v.fits'), at(out), { pipeline: 'dopplergram', scale: '240km', set });
    const rows = rowsOf(at(out));
    const isFound = ([x, y, sign]) =>
      rows.some((row) => row.polarity === sign && Math.hypot(row.x - x, row.y - y) < 0.5);
    return {
      flows: FLOWS.filter(isFound).length,
      others: rows.length - FLOWS.filter(isFound).length,
      least: Math.min(...rows.map((row) => row.area_px)),
    };
  };
  const floored = await found('floors');
  expect(floored.flows).toBe(3);
  expect(floored.others).toBeLessThanOrEqual(2);
  expect(floored.least).toBeGreaterThanOrEqual(4);
  // A value that is set replaces its floor too.
  const set = { 'compact.inner': '150km', 'compact.outer': '600km', 'size.minArea': '15000km2' };
  expect((await found('plain', set)).flows).toBeLessThan(3);
  await expect(found('wrong', { 'compact.inner': '150 km (at least 2 km)' })).rejects.toThrow(
    /compact.inner/,
  );
});
