import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { UserError, type RunRecord } from '@mbptrack/core';
import { inOutputFolder } from '@mbptrack/run-folder';
import { inFreshFolder } from '../cluster/fresh-folder.js';
import { refuseRunningShards } from '../cluster/shard-files.js';
import {
  isInMemory,
  type Control,
  type DataOptions,
  type OutputOptions,
  type PipelineSource,
} from '../host/options.js';
import { openPipeline } from '../host/pipelines.js';
import { describeJob } from '../job/describe-job.js';
import { changeSince, loadJob, modifiedFiles } from '../job/job-file.js';
import type { Job, PlannedJob } from '../job/job.js';
import { inSession } from '../job/session.js';
import { withEarlyWorkers } from '../job/workers.js';
import {
  filesOf,
  finishRun,
  openJournal,
  refuseUnfinishedUnless,
  resultIn,
  type RunResult,
} from '../output/journaled-run.js';
import { isDeprojected } from '../output/sky-columns.js';
import { writeRuns } from '../output/write-runs.js';

export interface RunOptions extends DataOptions, OutputOptions {
  /** A YAML file, the name of a shipped pipeline, or a pipeline as an object. */
  readonly pipeline: PipelineSource;
  /** Continues an unfinished run in `out`, unless its inputs or pipeline have changed. */
  readonly resume?: boolean;
}

function cannotResume(out: string, change: string): UserError {
  return new UserError(
    `Cannot resume ${out}: ${change} changed since that run began. Restore it, or start again with --force in place of --resume.`,
  );
}

function changeSinceFinished(
  record: RunRecord,
  { plan, sources, keepPadding, deproject = false }: Job,
): string | undefined {
  const differ = (a: unknown, b: unknown): boolean => JSON.stringify(a) !== JSON.stringify(b);
  const reading = (input: Pick<Job['sources'][number], 'files' | 'readOptions'>): unknown => [
    input.files,
    input.readOptions,
  ];
  if (differ(record.pipeline, plan.pipelines[0])) return 'the pipeline';
  if (differ(record.inputs.map(reading), sources.map(reading))) return 'an input';
  if (isDeprojected(record.columns.detections) !== deproject) return '--deproject';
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

/** For a job in memory, of which no journal could be used again. */
export async function runAtOnce(planned: PlannedJob, options: OutputOptions & Control): Promise<RunResult> {
  await inFreshFolder(options, async (folder) => {
    folder.refuseForeign(filesOf(planned.job));
    await inSession(planned, options, (session) => writeRuns(session, [folder.staged]));
  });
  return resultIn(options.out);
}

async function runWith(options: RunOptions, control: Control): Promise<RunResult> {
  const { out, force, resume } = options;
  const planned = await describeJob([await openPipeline(options.pipeline, options)], options);
  if (planned.job.inMemory && resume)
    throw new UserError(
      'A run on frames or plugins in memory cannot be resumed, since nothing shows that they are unchanged. Give files.',
    );
  if (planned.job.inMemory) return runAtOnce(planned, options);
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
  if (isInMemory(options.inputs)) return runWith(options, options);
  return withEarlyWorkers(options, (control) => runWith(options, control));
}
