import { expect, it } from 'vitest';
import { Random } from '../../simulator/src/random.js';
import { commonMotion } from '../src/common-motion.js';

/** Points with centroid noise of 0.1 px, in an image that drifts and jitters. */
function observe({ jitterPx = 0, drift = 0, count = 80, times = Array.from({ length: 120 }, (_, i) => i) }) {
  const random = new Random(4);
  const stars = Array.from({ length: count }, () => [random.uniform(0, 600), random.uniform(0, 400)]);
  const offsets = times.map((time) => [
    drift * time + jitterPx * random.normal(),
    jitterPx * random.normal(),
  ]);
  const points = offsets.flatMap(([dx, dy], frame) =>
    stars.map(([x, y]) => ({ frame, x: x + dx + 0.1 * random.normal(), y: y + dy + 0.1 * random.normal() })),
  );
  const [frame, x, y] = ['frame', 'x', 'y'].map((name) => points.map((point) => point[name]));
  return { offsets, ...commonMotion({ frame, x, y }, (frame) => times[frame]) };
}

it.each([0.2, 0.6, 1.2])('recovers a jitter of %s px, and the shift of every frame', (truth) => {
  const { offsets, shifts, measured, jitterPx } = observe({ jitterPx: truth, drift: 0.3 });
  expect(measured).toBe(119);
  expect(Math.abs(jitterPx / truth - 1)).toBeLessThan(0.2);
  for (const [frame, [x, y]] of offsets.entries()) {
    const shift = shifts.get(frame);
    expect(Math.hypot(shift.x - x + offsets[0][0], shift.y - y + offsets[0][1])).toBeLessThan(0.4);
  }
});

it('finds no jitter in centroid noise, or in a steady drift across gaps', () => {
  expect(observe({}).jitterPx).toBe(0);
  const times = Array.from({ length: 40 }, (_, i) => 2 * i + (i % 2));
  expect(observe({ drift: 1, times })).toMatchObject({ measured: 39, jitterPx: 0 });
});

it('measures nothing from too few points', () => {
  const { measured, jitterPx, shifts } = observe({ jitterPx: 1, count: 9 });
  expect([measured, jitterPx, shifts.get(5)]).toEqual([0, 0, { x: 0, y: 0 }]);
});
