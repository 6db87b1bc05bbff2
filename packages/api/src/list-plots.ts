import type { Plot } from '@mbptrack/core';
import * as runner from '@mbptrack/runner';

/**
 * The plots that `figure` can draw of a run, a comparison or the `out` of `stats`, with their data.
 * @example
 * for (const { name, title } of await listPlots('my-run')) console.log(name, title);
 */
export function listPlots(run: string): Promise<Plot[]> {
  return runner.explainingSystemErrors(run, async () => runner.declaredPlots(run));
}
