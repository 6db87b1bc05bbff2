import { cutIntoBlocks, loadKernels, scratch, type Blocks } from '@mbptrack/kernels';
import binary from '../generated/cell-means.js';

const kernels = loadKernels<{
  sumColumns(band: number, width: number, rows: number, sums: number, counts: number): void;
  meansBetween(sums: number, counts: number, edges: number, cells: number, means: number): void;
}>(binary);

/** A frame on a coarse grid. */
export interface Cells extends Blocks {
  readonly means: Float32Array;
  readonly pixels: Float32Array;
}

/** Quicker than `blockMoments`, since it leaves out the variances. */
export function cellsOf(data: Float32Array, width: number, size: number): Cells {
  const blocks = cutIntoBlocks(width, data.length / width, size);
  const { columns, rows, xEdges, yEdges } = blocks;
  const { band, sums, counts, edges, line } = scratch({
    band: [Float32Array, width * (Math.ceil(yEdges[rows] / rows) + 1)],
    sums: [Float32Array, width],
    counts: [Float32Array, width],
    edges: [Int32Array, columns + 1],
    line: [Float32Array, columns],
  });
  edges.set(xEdges);
  const { sumColumns, meansBetween } = kernels();
  const means = new Float32Array(columns * rows);
  for (let row = 0; row < rows; row++) {
    band.set(data.subarray(yEdges[row] * width, yEdges[row + 1] * width));
    sumColumns(band.byteOffset, width, yEdges[row + 1] - yEdges[row], sums.byteOffset, counts.byteOffset);
    meansBetween(sums.byteOffset, counts.byteOffset, edges.byteOffset, columns, line.byteOffset);
    means.set(line, row * columns);
  }
  return { ...blocks, means, pixels: data };
}

export function hasPixelBelow(
  { pixels, columns, xEdges, yEdges }: Cells,
  cell: number,
  level: number,
): boolean {
  const [column, row, width] = [cell % columns, Math.floor(cell / columns), xEdges[columns]];
  for (let y = yEdges[row]; y < yEdges[row + 1]; y++)
    for (let x = xEdges[column]; x < xEdges[column + 1]; x++) if (pixels[y * width + x] < level) return true;
  return false;
}

/** Makes the pixels of the cells that are set invalid, and returns how many pixels those cells hold. */
export function invalidateCells(
  data: Float32Array,
  set: Uint8Array,
  { columns, xEdges, yEdges }: Blocks,
): number {
  const width = xEdges[columns];
  let area = 0;
  for (let first = set.indexOf(1), end; first >= 0; first = set.indexOf(1, end)) {
    const row = Math.floor(first / columns);
    for (end = first + 1; end < (row + 1) * columns && set[end] === 1;) end++;
    const [left, right] = [xEdges[first - row * columns], xEdges[end - row * columns]];
    for (let y = yEdges[row]; y < yEdges[row + 1]; y++) data.fill(NaN, y * width + left, y * width + right);
    area += (right - left) * (yEdges[row + 1] - yEdges[row]);
  }
  return area;
}
