import { loadKernels } from '@mbptrack/kernels';
import binary from '../../generated/texture.js';

export const kernels = loadKernels<{
  findAbove(values: number, backgrounds: number, count: number, limit: number, found: number): number;
  subtractBackground(...addressesAndSettings: number[]): void;
  addShifted(...addressesAndSettings: number[]): void;
  weighSums(planes: number, planeBytes: number, count: number): number;
  solveCells(planes: number, planeBytes: number, count: number, damping: number): void;
  compareCells(...addressesAndSizes: number[]): void;
}>(binary);
