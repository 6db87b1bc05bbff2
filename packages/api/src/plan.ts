import * as runner from '@mbptrack/runner';

/**
 * The first step of a run on any scheduler: `plan`, then `shard` for each pending index, then `merge`.
 * @example
 * const { pending } = await plan({ pipeline: 'recommended', inputs: 'frames/', shards: 8, out: 'my-run' });
 */
export function plan(options: runner.PlanOptions): Promise<runner.ShardPlan> {
  return runner.explainingSystemErrors(options.out, () => runner.plan(options));
}
