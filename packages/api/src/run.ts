import * as runner from '@mbptrack/runner';

/**
 * Runs a pipeline over a series and writes a run folder.
 * @example
 * const { summary } = await run({ pipeline: 'recommended', inputs: 'frames/', scale: '43km', out: 'my-run' });
 */
export function run(options: runner.RunOptions): Promise<runner.RunResult> {
  return runner.explainingSystemErrors(options.out, () => runner.run(options));
}
