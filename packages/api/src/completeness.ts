import type { Completeness } from '@mbptrack/analysis';
import * as runner from '@mbptrack/runner';

/**
 * Lays artificial points into a run's own frames, runs its pipeline again, and tells how many it recovers. Writes
 * completeness.json into the run's folder, and returns its content.
 * @example
 * const { limits, sentence } = await completeness({ run: 'my-run' });
 */
export function completeness(options: runner.CompletenessOptions): Promise<Completeness> {
  return runner.explainingSystemErrors(options.run, () => runner.completeness(options));
}
