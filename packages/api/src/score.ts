import { scoredRun, type Score } from '@mbptrack/analysis';
import { openStoredRun } from '@mbptrack/run-folder';
import { explainingSystemErrors, openTruth } from '@mbptrack/runner';

export interface ScoreOptions {
  /** A run folder. */
  readonly run: string;
  /** A CSV of points or tracks, or a label image. */
  readonly truth: string;
}

/**
 * Scores a run's detections, and its links where the truth has identities.
 * @example
 * console.log(formatScore(await score({ run: 'my-run', truth: 'truth.csv' })));
 */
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
