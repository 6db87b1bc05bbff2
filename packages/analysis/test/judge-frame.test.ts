import { expect, it } from 'vitest';
import { judgeFrame } from '../src/index.js';

const [WIDTH, HEIGHT] = [40, 10];
const FOUND = [5, 15, 25];

/** Objects of one pixel along y = 5, in a frame that a stage has shifted by `shift`. */
function judged(truth, shift = 0) {
  const tables = {
    frames: [['frame', 'shift_x_px', 'shift_y_px'], [[0, shift, 0]]],
    detections: [['frame', 'particle', 'x', 'y'], FOUND.map((x, i) => [0, i + 1, x, 5])],
  };
  const table = (name) => ({
    columns: tables[name][0].map((it) => ({ name: it })),
    rows: () => tables[name][1],
  });
  const labels = new Int32Array(WIDTH * HEIGHT);
  FOUND.forEach((x, i) => (labels[5 * WIDTH + x] = i + 1));
  const result = judgeFrame({ table }, 0, labels, truth);
  return [result.found, result.truth].map((all) => all.map(([{ x }, judgement]) => `${x} ${judgement}`));
}

it('judges against points, and counts neither ignored rows nor what the truth does not cover', () => {
  const content = [
    { x: 6, y: 5 },
    { x: 15, y: 5, ignore: true },
    { x: 35, y: 5 },
  ];
  expect(judged({ content })).toEqual([
    ['5 matched', '15 ignored', '25 unmatched'],
    ['6 matched', '15 ignored', '35 unmatched'],
  ]);
  expect(judged({ content, counts: (x) => x < 20 })[0][2]).toBe('25 ignored');
});

it('moves points and masks from the files onto shifted frames', () => {
  const data = new Uint8Array(WIDTH * HEIGHT);
  data[5 * WIDTH + 9] = data[5 * WIDTH + 38] = 1;
  const expected = [
    ['5 matched', '15 unmatched', '25 unmatched'],
    ['5 matched', '34 unmatched'],
  ];
  expect(judged({ content: { width: WIDTH, height: HEIGHT, data } }, 4)).toEqual(expected);
  expect(judged({ content: [9, 38].map((x) => ({ x, y: 5 })) }, 4)).toEqual(expected);
});
