import * as runner from '@mbptrack/runner';

/**
 * Sends the per-frame stages to Slurm as a job array, and the tracking as a job that follows it.
 * @example
 * await submit({ pipeline: 'recommended', inputs: 'frames/', shards: 8, out: 'my-run' });
 */
export function submit(options: runner.SubmitOptions): Promise<runner.Submission> {
  return runner.explainingSystemErrors(options.out, () => runner.submit(options));
}
