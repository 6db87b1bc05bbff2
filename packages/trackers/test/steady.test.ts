import { tableOf } from '../../core/src/execution/object-table.js';
import { createImage, objectFromPixels, wholeGrid } from '@mbptrack/core';
import { expect, it } from 'vitest';
import { assignment } from '../src/assignment.js';
import { overlap } from '../src/overlap.js';
import { stabilize } from '../src/stabilize.js';

const WIDTH = 80;
const SHIFTS = [0, 12, 3, 20, 8, 30, 15, 0];
const MISSED = 5;
const PARAMS = {
  maxGap: 2,
  maxSpeed: 1,
  jitter: 1,
  minOverlap: 0,
  search: 2,
  window: 3,
  minLifetime: 1,
  history: 3,
};

const blockAt = (x) => objectFromPixels([x, x + 1, WIDTH + x, WIDTH + x + 1], WIDTH);

function track(stage, isTold) {
  const output = [];
  const frames = SHIFTS.map((_, index) => ({ index, time: index }));
  const run = stage.start({
    params: PARAMS,
    grid: wholeGrid(WIDTH, 4),
    frames,
    emit: (found) => output.push(found.objects?.() ?? found),
    warn() {},
  });
  SHIFTS.forEach((shift, index) => {
    const steady = { toSteady: (x, y) => ({ x: x - shift, y }), fromSteady: (x, y) => ({ x: x + shift, y }) };
    const image = createImage(WIDTH, 4);
    for (const pixel of blockAt(10 + shift).pixels) image.data[pixel] = 1;
    const objects = index === MISSED ? [] : [blockAt(10 + shift)];
    run.push({
      ...frames[index],
      inputs: { objects: stage.takesArrays ? tableOf(objects) : objects, image },
      steady: isTold ? steady : undefined,
    });
  });
  run.finish();
  return output;
}

it.each([assignment, overlap, stabilize])('$name follows a point through jumps of the image', (stage) => {
  const particles = (isTold) =>
    new Set(track(stage, isTold).flatMap((found) => found.map(({ particle }) => particle)));
  expect(particles(true).size).toBe(1);
  expect(particles(false).size).toBeGreaterThan(3);
});

it('stabilize fills a gap where the image has carried the point', () => {
  expect(track(stabilize, true)[MISSED]).toMatchObject([{ filled: true, x: 10.5 + SHIFTS[MISSED] }]);
});
