import * as runner from '@mbptrack/runner';

/**
 * Tries every combination of some parameters against truth, and writes the best as a pipeline.
 * @example
 * await tune({ pipeline: 'recommended', inputs: 'frames/', truth: 'truth.csv', vary, out: 'tuned.yaml' });
 */
export function tune(options: runner.TuneOptions): Promise<runner.Tuning> {
  return runner.explainingSystemErrors(options.out, () => runner.tune(options));
}
