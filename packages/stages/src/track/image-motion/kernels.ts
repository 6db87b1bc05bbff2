import { loadKernels } from '@mbptrack/kernels';
import binary from '../../generated/texture.js';

export const kernels = loadKernels<{
  findAbove(values: number, backgrounds: number, count: number, limit: number, found: number): number;
  subtractBackground(
    row: number,
    width: number,
    near: number,
    far: number,
    scale: number,
    line: number,
  ): void;
  addShifted(
    sums: number,
    values: number,
    columns: number,
    rows: number,
    dx: number,
    dy: number,
    share: number,
  ): void;
  compareCells(...addressesAndSizes: number[]): void;
}>(binary);
