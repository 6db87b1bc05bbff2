// Opens a stored run or comparison with all that its page shows.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Comparison } from '@mbptrack/analysis';
import { BufferPool, UserError, type FrameResources, type RunRecord } from '@mbptrack/core';
import type { ReportedRun, ReportedTruth } from '@mbptrack/report';
import { checkFormatVersion, isFileInside, openStoredRun, readJson } from '@mbptrack/run-folder';
import { openTruth } from '../input/truth.js';
import { JobFrameSource } from '../job/frame-source.js';
import type { PlannedJob } from '../job/job.js';
import { reopenJob } from '../job/reopen-job.js';
import { pixelsOf } from './run-pixels.js';

export interface ReopenOptions {
  /** The folder of a run or of a comparison. */
  readonly run: string;
  /** Loads the plugins that run.json names, which the images may need. They run as code. */
  readonly loadPlugins?: boolean;
  readonly onWarning?: (message: string) => void;
}

export interface ReopenedRun extends ReportedRun {
  readonly run: ReturnType<typeof openStoredRun>;
  /** Absent where there are no pixels. */
  readonly planned?: PlannedJob & { readonly resources: FrameResources };
}

export interface Results {
  readonly runs: readonly ReopenedRun[];
  readonly comparison?: Comparison & Pick<RunRecord, 'files'>;
  readonly truth?: ReportedTruth;
  close(): void;
}

async function withPixels(
  run: ReopenedRun['run'],
  shownAs: string,
  options: ReopenOptions,
): Promise<ReopenedRun> {
  try {
    const planned = await reopenJob(run.record, options.loadPlugins ?? false);
    const { job, plan, registry } = planned;
    const [pipeline] = plan.pipelines;
    const calibrated = Object.entries(run.record.calibrated).map(([id, found]) => [
      pipeline.nodes.get(id)?.key,
      found,
    ]);
    const calibrations = Object.fromEntries(calibrated) as FrameResources['calibrations'];
    const resources = { source: new JobFrameSource(job, registry), buffers: new BufferPool(), calibrations };
    return {
      run,
      planned: { ...planned, resources },
      pixels: pixelsOf(run.directory, plan, pipeline, resources),
    };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    options.onWarning?.(`The report of ${shownAs} has no images: ${error.message}`);
    return { run, pixels: null, note: error.message };
  }
}

function readComparison(directory: string): Results['comparison'] {
  const path = join(directory, 'compare.json');
  if (!existsSync(path)) return undefined;
  const comparison = readJson<Comparison & Pick<RunRecord, 'files'>>(path, 'Run the comparison again.');
  checkFormatVersion(path, comparison);
  const lost = comparison.runs.find((run) => !isFileInside(directory, `${run.directory}/run.json`));
  if (lost)
    throw new UserError(
      `${path} names the run "${lost.directory}", which is not in that folder. Put it back.`,
    );
  return comparison;
}

async function reopenTruth(
  path: string,
  record: RunRecord,
  options: ReopenOptions,
): Promise<Results['truth']> {
  try {
    const truth = await openTruth(path);
    const frames = Array.from({ length: record.frameCount }, (_, i) => record.firstFrame + i);
    truth.checkFits({ ...record, frames });
    return truth.judge;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    options.onWarning?.(`The report of ${options.run} does not draw the truth: ${error.message}`);
    return undefined;
  }
}

export async function reopenResults(options: ReopenOptions): Promise<Results> {
  const comparison = readComparison(options.run);
  const runs: ReopenedRun[] = [];
  const close = (): void => {
    for (const { run, planned } of runs) {
      run.close();
      planned?.resources.source.close();
    }
  };
  try {
    for (const { directory } of comparison?.runs ?? [{ directory: '.' }]) {
      const path = join(options.run, directory);
      runs.push(await withPixels(openStoredRun(path), path, options));
    }
    const truth = comparison?.truth
      ? await reopenTruth(comparison.truth, runs[0].run.record, options)
      : undefined;
    return { runs, comparison, truth, close };
  } catch (error) {
    close();
    throw error;
  }
}
