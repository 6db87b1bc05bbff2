import * as runner from '@mbptrack/runner';

/**
 * A step of the jobs that `submit` sends, for a stage that must see every frame before its set-up.
 * @example
 * await survey({ out: 'my-run', index: 0 }); // for each shard
 * await survey({ out: 'my-run' }); // gathers them
 */
export function survey(options: runner.SurveyOptions): Promise<void> {
  return runner.explainingSystemErrors(options.out, () => runner.survey(options));
}
