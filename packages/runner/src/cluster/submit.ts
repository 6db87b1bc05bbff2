import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { UserError } from '@mbptrack/core';
import { inOutputFolder, workFolderOf, type OutputFolder } from '@mbptrack/run-folder';
import { ROOT } from '../host/installation.js';
import { checkCount } from '../input/flag-values.js';
import { JOB_FILE } from '../job/job-file.js';
import type { Job } from '../job/job.js';
import { MOST_WORKERS } from '../job/workers.js';
import { resultIn, type RunResult } from '../output/journaled-run.js';
import {
  continuedJob,
  describeShardedJob,
  staleShards,
  storePlan,
  type PlanOptions,
  type ShardPlan,
} from './plan.js';
import { allShards, pendingShards, shardFile, unfinishedShardsError } from './shard-files.js';
import { arraySpec, cancel, isQueued, sbatch, shellQuote, waitFor } from './slurm.js';

const JOB_IDS_FILE = 'slurm-jobs';

/** `workers` is the CPUs of each job, 1 unless given. The other four go to sbatch as they are. */
export interface SubmitOptions extends PlanOptions {
  readonly partition?: string;
  readonly account?: string;
  readonly time?: string;
  readonly mem?: string;
  /** Returns when the jobs have ended, and throws if a shard or the merge failed. */
  readonly wait?: boolean;
  /** Submits and writes nothing. */
  readonly dryRun?: boolean;
}

export interface Submission extends ShardPlan {
  readonly jobIds: readonly string[];
  /** The job scripts and sbatch commands, as text to read. */
  readonly transcript: string;
  /** With `wait`. */
  readonly result?: RunResult;
}

interface SlurmJob {
  readonly path: string;
  readonly script: string;
  readonly words: readonly string[];
}

function slurmJob(step: 'shard' | 'merge', options: SubmitOptions, extra: readonly string[]): SlurmJob {
  const [work, workers] = [workFolderOf(options.out), options.workers ?? 1];
  const command = [
    process.execPath,
    join(ROOT, 'bin', 'run.js'),
    step,
    resolve(options.out),
    '--workers',
    `${workers}`,
  ];
  const index = step === 'shard' ? ' --index "$SLURM_ARRAY_TASK_ID"' : '';
  const path = join(work, `${step}.sh`);
  const passedOn = (['partition', 'account', 'time', 'mem'] as const).filter(
    (name) => options[name] !== undefined,
  );
  const log = step === 'shard' ? 'shard-%a.log' : 'merge.log';
  return {
    path,
    script: `#!/bin/sh\nexec ${command.map(shellQuote).join(' ')}${index}\n`,
    words: [
      '--parsable',
      `--job-name=mbptrack-${step}`,
      `--cpus-per-task=${workers}`,
      // Slurm expands % in a log's path, and a backslash anywhere in it turns the expansion off.
      work.includes('\\') ? '--output=/dev/null' : `--output=${join(work.replaceAll('%', '%%'), log)}`,
      ...passedOn.map((name) => `--${name}=${options[name]}`),
      ...extra,
      path,
    ],
  };
}

const shardJob = (options: SubmitOptions, pending: readonly number[]): SlurmJob =>
  slurmJob('shard', options, [`--array=${arraySpec(pending)}`]);

const mergeJob = (options: SubmitOptions, after: string | undefined): SlurmJob =>
  slurmJob('merge', options, after ? [`--dependency=afterok:${after}`, '--kill-on-invalid-dep=yes'] : []);

function transcriptOf(
  options: SubmitOptions,
  pending: readonly number[],
  arrayId: string | undefined,
): string {
  const jobs =
    pending.length > 0
      ? [shardJob(options, pending), mergeJob(options, arrayId)]
      : [mergeJob(options, undefined)];
  return jobs
    .map(
      ({ path, script, words }) =>
        `# ${JSON.stringify(path)}\n${script}\nsbatch ${words.map(shellQuote).join(' ')}\n`,
    )
    .join('\n');
}

function send({ path, script, words }: SlurmJob): Promise<string> {
  writeFileSync(path, script);
  return sbatch(words);
}

/** Once Slurm says that the earlier jobs are over, whatever locks they left are stale. */
async function refuseQueuedJobs({ work, label }: OutputFolder, job: Job): Promise<void> {
  const path = join(work, JOB_IDS_FILE);
  if (!existsSync(path)) return;
  const ids = readFileSync(path, 'utf8').match(/\d+/g) ?? [];
  if (await isQueued(ids)) {
    throw new UserError(`Slurm still has jobs for ${label}. Wait for them, or run: scancel ${ids.join(' ')}`);
  }
  for (const index of allShards(job)) rmSync(shardFile(work, index, 'lock'), { force: true });
}

async function sendJobs(work: string, pending: readonly number[], options: SubmitOptions): Promise<string[]> {
  const ids = pending.length > 0 ? [await send(shardJob(options, pending))] : [];
  try {
    ids.push(await send(mergeJob(options, ids[0])));
  } catch (error) {
    if (ids.length > 0) await cancel(ids[0]);
    throw error;
  }
  if (existsSync(join(work, JOB_FILE))) writeFileSync(join(work, JOB_IDS_FILE), ids.join(' '));
  return ids;
}

async function outcomeOf(job: Job, ids: readonly string[], options: SubmitOptions): Promise<RunResult> {
  const work = workFolderOf(options.out);
  const total = allShards(job).length;
  const isMerged = (): boolean => !existsSync(join(work, JOB_FILE));
  const onPoll = (): void =>
    options.onProgress?.({
      step: 'shards',
      done: isMerged() ? total : total - pendingShards(work, job).length,
      total,
    });
  await waitFor(ids, onPoll, options.signal);
  if (isMerged()) return resultIn(options.out);
  const pending = pendingShards(work, job);
  if (pending.length > 0) throw unfinishedShardsError(work, job, pending);
  const log = join(work, 'merge.log');
  const lastWords = existsSync(log)
    ? readFileSync(log, 'utf8').trim().split('\n').at(-1)
    : 'It was cancelled.';
  throw new UserError(
    `The shards are done, but the merge is not; see ${log}. ${lastWords}\nSubmit again to redo only the merge.`,
  );
}

export async function submit(options: SubmitOptions): Promise<Submission> {
  checkCount('--workers', options.workers ?? 1, 1, MOST_WORKERS);
  const planned = await describeShardedJob(options);
  const [work, shards] = [workFolderOf(options.out), allShards(planned.job).length];
  if (options.dryRun) {
    const earlier = continuedJob(work, planned.job, options);
    const open = earlier && [...pendingShards(work, earlier), ...staleShards(earlier, planned.job)];
    const pending = allShards(planned.job).filter((index) => open?.includes(index) ?? true);
    return { shards, pending, jobIds: [], transcript: transcriptOf(options, pending, 'ARRAY_JOB_ID') };
  }
  const job = await inOutputFolder(options.out, async (folder) => {
    await refuseQueuedJobs(folder, planned.job);
    return storePlan(folder, planned, { ...options, workers: options.workers ?? 1 });
  });
  // The folder is free again, for a merge that starts at once.
  const pending = pendingShards(work, job);
  const jobIds = await sendJobs(work, pending, options);
  const submission = { shards, pending, jobIds, transcript: transcriptOf(options, pending, jobIds[0]) };
  return options.wait ? { ...submission, result: await outcomeOf(job, jobIds, options) } : submission;
}
