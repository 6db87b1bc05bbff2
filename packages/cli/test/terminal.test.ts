import { expect, it } from 'vitest';
import { Terminal } from '../src/terminal.js';

function record(isTTY, use) {
  const written = [];
  use(new Terminal({ isTTY, columns: 80, write: (text) => written.push(text) }));
  return written;
}

const threeSteps = (terminal) =>
  [1, 2, 101].forEach((done) => terminal.progress({ step: 'frames', done, total: 1101 }, 200 * done));

it('draws a bar with the time left on a terminal, and clears it for a warning', () => {
  const written = record(true, (terminal) => {
    threeSteps(terminal);
    terminal.warn('a \x1b[2J header');
  });
  expect(written[2]).toMatch(/^\rframes ██░+ 101\/1101, 3 min 20 s left/);
  expect(written.slice(3)).toEqual(['\r\x1b[K', 'Warning: a \uFFFD[2J header\n']);
});

it('writes an occasional plain line to a log', () => {
  expect(record(false, threeSteps)).toEqual(['frames: 101/1101, 3 min 20 s left\n']);
});
