import { loadKernels } from '@mbptrack/kernels';
import binary from '../../generated/patches.js';

export const kernels = loadKernels<{
  hasInvalid(values: number, count: number): number;
  padRows(rows: number, count: number, width: number, stride: number): void;
  findPeaks(...addressesAndCounts: number[]): number;
  describePeaks(...addressesAndCounts: number[]): void;
}>(binary);
