import { existsSync, renameSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Comparison } from '@mbptrack/analysis';
import { BufferPool, UserError, type RunRecord, type FrameResources } from '@mbptrack/core';
import { writeReport, type ReportedRun } from '@mbptrack/report';
import {
  readJson,
  writeJson,
  isFileInside,
  isPresent,
  ownFiles,
  checkFormatVersion,
  openStoredRun,
  readRecord,
} from '@mbptrack/run-folder';
import { JobFrameSource } from '../job/frame-source.js';
import { reopenJob } from '../job/reopen-job.js';
import { pixelsOf } from '../output/run-pixels.js';

const REPORT = 'report.html';

export interface ReportOptions {
  /** The folder of a run or of a comparison. */
  readonly run: string;
  /** Loads the plugins that run.json names, which the images may need. They run as code. */
  readonly loadPlugins?: boolean;
  readonly onWarning?: (message: string) => void;
}

async function withPixels(
  directory: string,
  options: ReportOptions,
  closers: (() => void)[],
): Promise<ReportedRun> {
  const run = openStoredRun(directory);
  closers.push(() => run.close());
  try {
    const { job, plan, registry } = await reopenJob(run.record, options.loadPlugins ?? false);
    const [pipeline] = plan.pipelines;
    const calibrated = Object.entries(run.record.calibrated).map(([id, found]) => [
      pipeline.nodes.get(id)?.key,
      found,
    ]);
    const calibrations = Object.fromEntries(calibrated) as FrameResources['calibrations'];
    const resources = { source: new JobFrameSource(job, registry), buffers: new BufferPool(), calibrations };
    closers.push(() => resources.source.close());
    return { run, pixels: pixelsOf(directory, plan, pipeline, resources) };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    options.onWarning?.(`The report of ${directory} has no images: ${error.message}`);
    return { run, pixels: null, note: error.message };
  }
}

function readComparison(directory: string): Comparison & Pick<RunRecord, 'files'> {
  const path = join(directory, 'compare.json');
  const comparison = readJson<Comparison & Pick<RunRecord, 'files'>>(path, 'Run the comparison again.');
  checkFormatVersion(path, comparison);
  const lost = comparison.runs.find((run) => !isFileInside(directory, `${run.directory}/run.json`));
  if (lost)
    throw new UserError(
      `${path} names the run "${lost.directory}", which is not in that folder. Put it back.`,
    );
  return comparison;
}

export async function report(options: ReportOptions): Promise<string> {
  const directory = options.run;
  const comparison = existsSync(join(directory, 'compare.json')) ? readComparison(directory) : undefined;
  const manifest = comparison ?? readRecord(directory);
  const path = resolve(directory, REPORT);
  if (isPresent(path) && !ownFiles(directory).includes(REPORT)) {
    throw new UserError(`${path} is in the way, and this run did not write it. Move it first.`);
  }
  const partial = `${path}.${process.pid}.partial`;
  const closers = [(): void => rmSync(partial, { force: true })];
  try {
    const shown: ReportedRun[] = [];
    for (const run of comparison?.runs ?? [{ directory: '.' }]) {
      shown.push(await withPixels(join(directory, run.directory), options, closers));
    }
    await writeReport(partial, shown, comparison);
    if (!manifest.files.includes(REPORT)) {
      writeJson(join(directory, comparison ? 'compare.json' : 'run.json'), {
        ...manifest,
        files: [...manifest.files, REPORT],
      });
    }
    renameSync(partial, path);
    return path;
  } finally {
    for (const close of closers) close();
  }
}
