import type { Comparison } from '@mbptrack/analysis';
import * as runner from '@mbptrack/runner';

/**
 * Runs several pipelines over one read of a series, with shared stages computed once.
 * @example
 * const { agreement } = await compare({ pipelines: ['recommended', 'mlt4'], inputs: 'frames/', out: 'cmp' });
 */
export function compare(options: runner.CompareOptions): Promise<Comparison> {
  return runner.explainingSystemErrors(options.out, () => runner.compare(options));
}
