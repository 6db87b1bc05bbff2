import fc from 'fast-check';
import { it } from 'vitest';
import { blockMoments, cutIntoBlocks } from '../src/blocks.js';

it("gives the mean and variance of each block's valid pixels", () => {
  const side = fc.integer({ min: 1, max: 45 });
  const property = fc.property(side, side, side, (width, height, size) => {
    const data = Float32Array.from({ length: width * height }, (_, at) =>
      at % 7 === 3 ? NaN : Math.sin(at * at),
    );
    const blocks = cutIntoBlocks(width, height, size);
    const { means, variances } = blockMoments(data, width, blocks);
    const blockAlong = (edges, pixel) => edges.findLastIndex((edge) => edge <= pixel);
    const held = Array.from(means, () => []);
    data.forEach((value, at) => {
      const block =
        blockAlong(blocks.yEdges, at / width) * blocks.columns + blockAlong(blocks.xEdges, at % width);
      if (!Number.isNaN(value)) held[block].push(value);
    });
    const meanOf = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
    const agree = (a, b) => Object.is(a, b) || Math.abs(a - b) < 1e-6;
    return held.every((values, block) => {
      const mean = meanOf(values);
      return (
        agree(means[block], mean) &&
        agree(variances[block], meanOf(values.map((value) => (value - mean) ** 2)))
      );
    });
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});
