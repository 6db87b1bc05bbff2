import { blockMoments, cutIntoBlocks } from './blocks.js';
import { boxMean } from './blur.js';

const BLOCKS_ACROSS_WINDOW = 9;
/** Scatter below this fraction of the mean is rounding error. */
const FLAT = 1e-6;

/** For each pixel along an axis: the block whose centre comes before it, and the way to the next centre. */
function placesAlong(edges: Int32Array): { block: Int32Array; fraction: Float32Array } {
  const count = edges.length - 1;
  const block = new Int32Array(edges[count]);
  const fraction = new Float32Array(block.length);
  for (let pixel = 0; pixel < block.length; pixel++) {
    const place = Math.min(Math.max(((pixel + 0.5) * count) / block.length - 0.5, 0), count - 1);
    block[pixel] = place;
    fraction[pixel] = place - block[pixel];
  }
  return { block, fraction };
}

/** An empty block must give way to its neighbour, or NaN would spread to valid pixels. */
function blend(from: number, to: number, fraction: number): number {
  if (Number.isNaN(from)) return to;
  return Number.isNaN(to) ? from : from + fraction * (to - from);
}

function stretchRow(cells: Float32Array, places: ReturnType<typeof placesAlong>): Float32Array {
  const { block, fraction } = places;
  const row = new Float32Array(block.length);
  for (let x = 0; x < row.length; x++) {
    row[x] = blend(cells[block[x]], cells[Math.min(block[x] + 1, cells.length - 1)], fraction[x]);
  }
  return row;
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

  const across = placesAlong(blocks.xEdges);
  const down = placesAlong(blocks.yEdges);
  for (let row = 0, y = 0; row < rows; row++) {
    const [[levelA, levelB], [rmsA, rmsB]] = [level, rms].map((cells) => {
      const [a, b] = [row, Math.min(row + 1, rows - 1)].map((index) =>
        stretchRow(cells.subarray(index * columns, (index + 1) * columns), across),
      );
      for (let x = 0; x < width; x++) {
        a[x] = blend(a[x], b[x], 0);
        b[x] = blend(b[x], a[x], 0) - a[x];
      }
      return [a, b];
    });
    for (; y < down.block.length && down.block[y] === row; y++) {
      const fraction = down.fraction[y];
      for (let x = 0, at = y * width; x < width; x++, at++) {
        const scatter = rmsA[x] + fraction * rmsB[x];
        const excess = source[at] - (levelA[x] + fraction * levelB[x]);
        target[at] = scatter > 0 ? excess / scatter : 0 * excess;
      }
    }
  }
}
