import { blockMoments, boxMean, cutIntoBlocks, scratch } from '@mbptrack/kernels';
import { pixelKernels } from './pixelwise.js';

const BLOCKS_ACROSS_WINDOW = 9;
/** Scatter below this fraction of the mean is rounding error. */
const FLAT = 1e-6;

/** For each pixel along an axis: the block whose centre comes before it, and the way to the next centre. */
function blocksAlong(edges: Int32Array): { block: Int32Array; fraction: Float32Array } {
  const count = edges.length - 1;
  const block = new Int32Array(edges[count]);
  const fraction = new Float32Array(block.length);
  for (let pixel = 0; pixel < block.length; pixel++) {
    const position = Math.min(Math.max(((pixel + 0.5) * count) / block.length - 0.5, 0), count - 1);
    block[pixel] = position;
    fraction[pixel] = position - block[pixel];
  }
  return { block, fraction };
}

/** An empty block must give way to its neighbour, or NaN would spread to valid pixels. */
function blend(from: number, to: number, fraction: number): number {
  if (Number.isNaN(from)) return to;
  return Number.isNaN(to) ? from : from + fraction * (to - from);
}

function stretchRow(
  cells: Float32Array,
  { block, fraction }: ReturnType<typeof blocksAlong>,
  row: Float32Array,
): void {
  for (let x = 0; x < block.length; x++) {
    row[x] = blend(cells[block[x]], cells[Math.min(block[x] + 1, cells.length - 1)], fraction[x]);
  }
}

/** Subtracts the mean and divides by the rms, both over a sliding square. Flat regions become 0. */
export function normalizeLocally(
  source: Float32Array,
  width: number,
  window: number,
  target: Float32Array,
): void {
  const blocks = cutIntoBlocks(width, source.length / width, window / BLOCKS_ACROSS_WINDOW);
  const { columns, rows } = blocks;
  const radius = Math.max(0, (Math.min(window, BLOCKS_ACROSS_WINDOW) - 1) / 2);
  const { means, variances } = blockMoments(source, width, blocks);
  const level = boxMean(means, columns, rows, radius);
  for (let at = 0; at < means.length; at++) variances[at] += (means[at] - level[at]) ** 2;
  const rms = boxMean(variances, columns, rows, radius).map((variance, at) =>
    Math.sqrt(variance) <= FLAT * Math.abs(level[at]) ? 0 : Math.sqrt(variance),
  );

  const across = blocksAlong(blocks.xEdges);
  const down = blocksAlong(blocks.yEdges);
  // Each of the last two holds the block rows above and below the pixel row, at full width.
  const { line, levelRows, rmsRows } = scratch({
    line: [Float32Array, width],
    levelRows: [Float32Array, 2 * width],
    rmsRows: [Float32Array, 2 * width],
  });
  const advanceTo = (row: number): void => {
    const [start, end] = [row * columns, (row + 1) * columns];
    stretchRow(level.subarray(start, end), across, levelRows.copyWithin(0, width).subarray(width));
    stretchRow(rms.subarray(start, end), across, rmsRows.copyWithin(0, width).subarray(width));
  };
  advanceTo(0);
  for (let row = 0, y = 0; row < rows; row++) {
    advanceTo(Math.min(row + 1, rows - 1));
    for (; y < down.block.length && down.block[y] === row; y++) {
      line.set(source.subarray(y * width, (y + 1) * width));
      pixelKernels().standardize(
        line.byteOffset,
        width,
        levelRows.byteOffset,
        rmsRows.byteOffset,
        down.fraction[y],
      );
      target.set(line, y * width);
    }
  }
}
