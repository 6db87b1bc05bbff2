import type { ValuesUnder } from '@mbptrack/kernels';

/** The value farthest from zero, with its sign. */
export function strongest({ min, max }: ValuesUnder): number {
  return -min > max ? min : max;
}
