import * as runner from '@mbptrack/runner';

/**
 * Tracks across the finished shards and writes the run folder.
 * @example
 * const { summary } = await merge({ out: 'my-run' });
 */
export function merge(options: runner.MergeOptions): Promise<runner.RunResult> {
  return runner.explainingSystemErrors(options.out, () => runner.merge(options));
}
