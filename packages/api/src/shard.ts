import * as runner from '@mbptrack/runner';

/**
 * Runs the per-frame stages on one block of a planned run. Returns how many frames it had to do.
 * @example
 * await shard({ out: 'my-run', index: 0 });
 */
export function shard(options: runner.ShardOptions): Promise<number> {
  return runner.explainingSystemErrors(options.out, () => runner.shard(options));
}
