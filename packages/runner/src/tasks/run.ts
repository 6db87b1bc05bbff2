import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { UserError, type RunRecord } from '@mbptrack/core';
import { inOutputFolder } from '@mbptrack/run-folder';
import { refuseRunningShards } from '../cluster/shard-files.js';
import type { Control, DataOptions, OutputOptions } from '../host/options.js';
import { openPipeline } from '../host/pipelines.js';
import { describeJob } from '../job/describe-job.js';
import { changeSince, loadJob, modifiedFiles } from '../job/job-file.js';
import type { Job } from '../job/job.js';
import { withEarlyWorkers } from '../job/workers.js';
import {
  finishRun,
  openJournal,
  refuseUnfinishedUnless,
  resultIn,
  type RunResult,
} from '../output/journaled-run.js';

export interface RunOptions extends DataOptions, OutputOptions {
  /** A YAML file, or the name of a shipped pipeline. */
  readonly pipeline: string;
  /** Continues an unfinished run in `out`, unless its inputs or pipeline have changed. */
  readonly resume?: boolean;
}

function cannotResume(out: string, change: string): UserError {
  return new UserError(
    `Cannot resume ${out}: ${change} changed since that run began. Restore it, or start again with --force in place of --resume.`,
  );
}

function changeSinceFinished(record: RunRecord, { plan, sources, keepPadding }: Job): string | undefined {
  const differ = (a: unknown, b: unknown): boolean => JSON.stringify(a) !== JSON.stringify(b);
  const reading = (input: Pick<Job['sources'][number], 'files' | 'readOptions'>): unknown => [
    input.files,
    input.readOptions,
  ];
  if (differ(record.pipeline, plan.pipelines[0])) return 'the pipeline';
  if (differ(record.inputs.map(reading), sources.map(reading))) return 'an input';
  const then = [
    record.firstFrame,
    record.frameCount,
    record.scaleKm?.value,
    record.cadenceS?.value,
    record.keepPadding,
  ];
  const now = [plan.frames[0].index, plan.frames.length, plan.scaleKm, plan.cadenceS, keepPadding];
  return differ(then, now) ? 'the choice of frames, their times or the scale' : undefined;
}

async function runWith(options: RunOptions, control: Control): Promise<RunResult> {
  const { out, force, resume } = options;
  const planned = await describeJob([await openPipeline(options.pipeline, options)], options);
  return inOutputFolder(out, async (folder) => {
    refuseRunningShards(folder);
    const earlier = resume ? loadJob(folder.work) : undefined;
    if (earlier) {
      const change = changeSince(earlier, planned.job) ?? modifiedFiles(earlier, planned.job)[0];
      if (change) throw cannotResume(out, change);
      const job = { ...planned.job, calibrated: earlier.calibrated, shards: earlier.shards };
      return finishRun(folder, { ...planned, job }, openJournal(folder), control);
    }
    if (resume && !force && existsSync(join(folder.directory, 'run.json'))) {
      const finished = resultIn(out);
      const change = changeSinceFinished(finished.record, planned.job);
      if (change) throw cannotResume(out, change);
      options.onWarning?.(`${out} is already finished, so it is left as it is.`);
      return finished;
    }
    refuseUnfinishedUnless(force, folder);
    folder.refuseResultsUnless(force);
    folder.clearWork();
    return finishRun(folder, planned, openJournal(folder), control);
  });
}

export async function run(options: RunOptions): Promise<RunResult> {
  return withEarlyWorkers(options, (control) => runWith(options, control));
}
