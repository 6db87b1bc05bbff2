import * as runner from '@mbptrack/runner';

/**
 * The statistics of a run, or of a subset of it, from its tables alone.
 * @example
 * const { summary } = await stats({ run: 'my-run', select: 'lifetime_s > 120 and x < 256' });
 */
export function stats(options: runner.StatsOptions): Promise<runner.Statistics> {
  return runner.explainingSystemErrors(options.out ?? options.run, () => runner.stats(options));
}
