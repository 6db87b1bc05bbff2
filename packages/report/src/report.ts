import type { Comparison, RunPixels, StoredRun } from '@mbptrack/core';
import { writeReportFile } from './report-file.js';

export interface ReportedRun {
  readonly run: StoredRun;
  /** Null when the inputs cannot be read any more. */
  readonly pixels: RunPixels | null;
  /** Why there are no pixels. */
  readonly note?: string;
}

/** Writes the report of one run or, with `comparison`, of several on the same data. */
export async function writeReport(
  path: string,
  runs: readonly ReportedRun[],
  comparison?: Comparison,
): Promise<void> {
  const title = `${runs.map(({ run }) => run.record.pipeline.name).join(', ')} · mbptrack`;
  await writeReportFile(path, title, async () => ({ runs: runs.map(({ run }) => run.record), comparison }));
}
