import { blockMeans, cutIntoBlocks, type Blocks } from '@mbptrack/kernels';

export interface Cells extends Blocks {
  readonly means: Float32Array;
  readonly pixels: Float32Array;
}

export function cellsOf(data: Float32Array, width: number, size: number): Cells {
  const blocks = cutIntoBlocks(width, data.length / width, size);
  const { columns, rows, xEdges, yEdges } = blocks;
  return { columns, rows, xEdges, yEdges, means: blockMeans(data, width, blocks), pixels: data };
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
