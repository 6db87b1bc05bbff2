import { scoredRun } from '@mbptrack/analysis';
import type { Score } from '@mbptrack/core';
import { explainingSystemErrors } from './host/system-errors.js';
import { openStoredRun } from './stored/open-run.js';
import { openTruth } from './truth.js';

export interface ScoreOptions {
  /** A run folder. */
  readonly run: string;
  /** A CSV of points or tracks, or a label image. */
  readonly truth: string;
}

export function score(options: ScoreOptions): Promise<Score> {
  return explainingSystemErrors(options.run, async () => {
    const run = openStoredRun(options.run);
    try {
      const truth = await openTruth(options.truth);
      const scored = scoredRun(run);
      truth.checkFits(scored);
      return await truth.score(scored);
    } finally {
      run.close();
    }
  });
}
