import { blockMoments, boxMean, cutIntoBlocks } from '@mbptrack/kernels';
import fc from 'fast-check';
import { it } from 'vitest';
import { normalizeLocally } from '../src/filter/normalize-locally.js';

function blendAlong(pixel, length, count, valueAt) {
  const position = Math.min(Math.max(((pixel + 0.5) * count) / length - 0.5, 0), count - 1);
  const block = Math.floor(position);
  const [from, to] = [valueAt(block), valueAt(Math.min(block + 1, count - 1))];
  if (Number.isNaN(from) || Number.isNaN(to)) return Number.isNaN(from) ? to : from;
  return from + (position - block) * (to - from);
}

function plainNormalize(data, width, height, window) {
  const blocks = cutIntoBlocks(width, height, window / 9);
  const { columns, rows } = blocks;
  const { means, variances } = blockMoments(data, width, blocks);
  const level = boxMean(means, columns, rows, 4);
  const scatter = variances.map((variance, at) => variance + (means[at] - level[at]) ** 2);
  const rms = boxMean(scatter, columns, rows, 4).map(Math.sqrt);
  const sample = (cells, at) =>
    blendAlong(Math.floor(at / width), height, rows, (row) =>
      blendAlong(at % width, width, columns, (column) => cells[row * columns + column]),
    );
  return data.map((value, at) => (value - sample(level, at)) / sample(rms, at));
}

it('interpolates the mean and rms between blocks, some of them empty', () => {
  const side = fc.integer({ min: 5, max: 50 });
  const property = fc.property(
    side,
    side,
    fc.constantFrom(9, 30, 70),
    fc.nat(9),
    (width, height, window, hole) => {
      const data = Float32Array.from({ length: width * height }, (_, at) =>
        at % width >= width - hole && at > 12 * width ? NaN : at / 200 + Math.sin(at * at),
      );
      const found = new Float32Array(data.length);
      normalizeLocally(data, width, window, found);
      const expected = plainNormalize(data, width, height, window);
      return found.every(
        (value, at) => Object.is(value, expected[at]) || Math.abs(value - expected[at]) < 1e-4,
      );
    },
  );
  fc.assert(property, { seed: 1, numRuns: 40 });
});
