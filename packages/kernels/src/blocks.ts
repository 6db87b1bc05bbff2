import binary from './generated/column-moments.js';
import { loadKernels, scratch } from './simd.js';

const kernels = loadKernels<{
  addRows(band: number, width: number, rows: number, counts: number, sums: number, squares: number): void;
  sumColumns(band: number, width: number, rows: number, sums: number, counts: number): void;
  meansBetween(
    sums: number,
    counts: number,
    edges: number,
    blocks: number,
    leastRows: number,
    means: number,
  ): void;
}>(binary);

const BAND_ROWS = 8;

/** A frame cut into near-equal blocks, for statistics that vary slowly. */
export interface Blocks {
  readonly columns: number;
  readonly rows: number;
  /** The first pixel of each block, and then the frame's size. */
  readonly xEdges: Int32Array;
  readonly yEdges: Int32Array;
}

function edgesAlong(length: number, size: number): Int32Array {
  // With an odd count no edge falls half way between two pixels, so a flipped frame has the same blocks.
  const count = Math.min(length, 2 * Math.floor(length / size / 2) + 1);
  return Int32Array.from({ length: count + 1 }, (_, index) => Math.round((index * length) / count));
}

function edgesEvery(length: number, side: number): Int32Array {
  const edges = new Int32Array(Math.ceil(length / side) + 1);
  for (let index = 0; index < edges.length; index++) edges[index] = Math.min(index * side, length);
  return edges;
}

/**
 * Cuts a frame into blocks of about `size` pixels a side, in an odd number of rows and columns.
 * @example
 * cutIntoBlocks(9, 3, 3).xEdges; // → [0, 3, 6, 9]
 */
export function cutIntoBlocks(width: number, height: number, size: number): Blocks {
  const xEdges = edgesAlong(width, size);
  const yEdges = edgesAlong(height, size);
  return { columns: xEdges.length - 1, rows: yEdges.length - 1, xEdges, yEdges };
}

/**
 * Cuts a frame into squares of `side` pixels, for binning. Those at the right and bottom may be smaller.
 * @example
 * squareBlocks(5, 2, 2).xEdges; // → [0, 2, 4, 5]
 */
export function squareBlocks(width: number, height: number, side: number): Blocks {
  const xEdges = edgesEvery(width, side);
  const yEdges = edgesEvery(height, side);
  return { columns: xEdges.length - 1, rows: yEdges.length - 1, xEdges, yEdges };
}

/**
 * Bins an image: the mean of each block's valid pixels, or NaN where it has none. With `strict`, one invalid
 * pixel makes its block NaN. The blocks need not cover the frame.
 * @example
 * blockMeans(Float32Array.of(1, 3, 5, NaN, 8), 5, squareBlocks(5, 1, 2)); // → [2, 5, 8]
 */
export function blockMeans(
  data: Float32Array,
  width: number,
  { columns, rows, xEdges, yEdges }: Blocks,
  { strict = false, into = new Float32Array(columns * rows) }: { strict?: boolean; into?: Float32Array } = {},
): Float32Array {
  let tallest = 0;
  for (let row = 0; row < rows; row++) tallest = Math.max(tallest, yEdges[row + 1] - yEdges[row]);
  const { band, sums, counts, edges, line } = scratch({
    band: [Float32Array, width * (tallest + 1)],
    sums: [Float32Array, width],
    counts: [Float32Array, width],
    edges: [Int32Array, columns + 1],
    line: [Float32Array, columns],
  });
  edges.set(xEdges);
  const { sumColumns, meansBetween } = kernels();
  for (let row = 0; row < rows; row++) {
    const height = yEdges[row + 1] - yEdges[row];
    band.set(data.subarray(yEdges[row] * width, yEdges[row + 1] * width));
    sumColumns(band.byteOffset, width, height, sums.byteOffset, counts.byteOffset);
    meansBetween(
      sums.byteOffset,
      counts.byteOffset,
      edges.byteOffset,
      columns,
      strict ? height : 0,
      line.byteOffset,
    );
    into.set(line, row * columns);
  }
  return into;
}

/**
 * The mean and variance of each block's valid pixels; NaN where it has none.
 * @example
 * const data = Float32Array.of(1, 3, 5, NaN, 0, 8);
 * blockMoments(data, 6, cutIntoBlocks(6, 1, 2)).means; // → [2, 5, 4]
 */
export function blockMoments(
  data: Float32Array,
  width: number,
  { columns, rows, xEdges, yEdges }: Blocks,
): { means: Float32Array; variances: Float32Array } {
  const means = new Float32Array(columns * rows);
  const variances = new Float32Array(columns * rows);
  const { addRows } = kernels();
  const { band, counts, sums, squares } = scratch({
    band: [Float32Array, BAND_ROWS * width],
    counts: [Int32Array, width],
    sums: [Float64Array, width],
    squares: [Float64Array, width],
  });
  for (let row = 0; row < rows; row++) {
    for (const totals of [counts, sums, squares]) totals.fill(0);
    for (let y = yEdges[row]; y < yEdges[row + 1]; y += BAND_ROWS) {
      const held = Math.min(BAND_ROWS, yEdges[row + 1] - y);
      band.set(data.subarray(y * width, (y + held) * width));
      addRows(band.byteOffset, width, held, counts.byteOffset, sums.byteOffset, squares.byteOffset);
    }
    for (let column = 0; column < columns; column++) {
      let count = 0;
      let sum = 0;
      let square = 0;
      for (let x = xEdges[column]; x < xEdges[column + 1]; x++) {
        count += counts[x];
        sum += sums[x];
        square += squares[x];
      }
      const mean = sum / count;
      means[row * columns + column] = mean;
      variances[row * columns + column] = Math.max(0, square / count - mean * mean);
    }
  }
  return { means, variances };
}
