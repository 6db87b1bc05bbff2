import { tune } from '@mbptrack/api';
import { expect, it } from 'vitest';
import { SIZE, writeSeries, writeText } from './support/series.js';
import { temporaryFolder } from './support/temporary.js';

const at = temporaryFolder();

it('tunes on the left of the field alone, and reports the right, where another value would have won', async () => {
  // Left: bright true points beside dim false ones. Right: the true points are dim.
  const spots = [20, 50, 80, 110].flatMap((y) => [
    { x: 20, y, peak: 5, isTrue: true },
    { x: 40, y, peak: 3, isTrue: false },
    { x: 100, y, peak: 3, isTrue: true },
  ]);
  const image = new Float32Array(SIZE * SIZE).map((_, at) => 1 + (at % 7) / 100);
  for (const { x, y, peak } of spots) image[y * SIZE + x] = peak;
  const rows = spots.filter(({ isTrue }) => isTrue).map(({ x, y }) => `0,${x},${y}`);
  const pipeline = `inputs: { image: { kind: intensity } }
stages:
  cut: { uses: threshold, in: { image: image }, with: { level: 2 } }
  label: { uses: label, in: { mask: cut } }
result: label`;
  const { best, trials, splitX } = await tune({
    pipeline: writeText(at('cut.yaml'), pipeline),
    inputs: writeSeries(at('data'), [image]),
    truth: writeText(at('truth.csv'), ['frame,x,y', ...rows].join('\n')),
    vary: { 'cut.level': [2, 4] },
    out: at('tuned.yaml'),
    workers: 1,
  });
  expect(splitX).toBe(100);
  expect(trials.map(({ tuned, heldOut }) => [tuned, heldOut])).toEqual([
    [expect.closeTo(2 / 3), 1],
    [1, 0],
  ]);
  expect(best.values).toEqual({ 'cut.level': 4 });
});
