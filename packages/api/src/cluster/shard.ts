import { rmSync, writeFileSync } from 'node:fs';
import { executeShard, Journal, messageOf, UserError } from '@mbptrack/core';
import { VERSION } from '../host/installation.js';
import { explainingSystemErrors } from '../host/system-errors.js';
import { checkCount } from '../input/flag-values.js';
import { loadJob } from '../job/job-file.js';
import { planJob, type Job } from '../job/job.js';
import { finishRun, openJournal, type RunResult } from '../job/journaled-run.js';
import { firstChanged, hashOf } from '../job/stamps.js';
import { withWorkers } from '../job/workers.js';
import type { Control } from '../options.js';
import { lock } from '../output/lock.js';
import { inOutputFolder, workFolderOf } from '../output/output-folder.js';
import {
  allShards,
  pathsOf,
  pendingShards,
  placesOf,
  shardFile,
  unfinishedShardsError,
} from './shard-files.js';

export interface MergeOptions extends Control {
  /** The folder given to `plan`. */
  readonly out: string;
}

export interface ShardOptions extends MergeOptions {
  /** From 0. */
  readonly index: number;
}

function plannedJobIn(out: string): Job & { shards: number } {
  const job = loadJob(workFolderOf(out));
  if (!job?.shards)
    throw new UserError(`${out} holds no planned run. Start with "mbptrack plan" or "mbptrack submit".`);
  if (job.version !== VERSION) {
    throw new UserError(
      `${out} was planned by mbptrack ${job.version}, and this is ${VERSION}. Use one version throughout.`,
    );
  }
  return { ...job, shards: job.shards };
}

function refuseChanges(job: Job, isUsed: (path: string) => boolean): void {
  const changed =
    firstChanged(job.sources.flatMap(({ files }) => files.filter(({ path }) => isUsed(path)))) ??
    job.plugins.find(({ path, sha256 }) => hashOf(path) !== sha256)?.path;
  if (changed)
    throw new UserError(
      `${changed} is gone or has changed since the run was planned. Plan or submit it again.`,
    );
}

async function runShard(work: string, job: Job, options: ShardOptions): Promise<number> {
  const paths = pathsOf(job, options.index);
  refuseChanges(job, (path) => paths.has(path));
  const { plan } = await planJob(job);
  const journal = new Journal(shardFile(work, options.index, 'journal'));
  try {
    return await withWorkers(job, options, (pool) => {
      pool.setCalibrations(job.calibrated?.calibrations ?? {});
      return executeShard(
        { plan, pool, journal, onProgress: options.onProgress },
        placesOf(job, options.index),
      );
    });
  } finally {
    journal.close();
  }
}

/** Runs the per-frame stages on one block of a planned run. Returns how many frames it had to do. */
export function shard(options: ShardOptions): Promise<number> {
  const { out, index } = options;
  return explainingSystemErrors(out, async () => {
    const [work, job] = [workFolderOf(out), plannedJobIn(out)];
    checkCount('--index', index, 0, job.shards - 1);
    const unlock = lock(shardFile(work, index, 'lock'), `Shard ${index} of ${out}`);
    try {
      rmSync(shardFile(work, index, 'error'), { force: true });
      const done = await explainingSystemErrors(out, () => runShard(work, job, options));
      writeFileSync(shardFile(work, index, 'done'), '');
      return done;
    } catch (error) {
      if (!options.signal?.aborted) writeFileSync(shardFile(work, index, 'error'), messageOf(error));
      throw error instanceof UserError ? new UserError(`Shard ${index} failed: ${error.message}`) : error;
    } finally {
      unlock();
    }
  });
}

/** Tracks across the finished shards and writes the run folder. */
export function merge(options: MergeOptions): Promise<RunResult> {
  return explainingSystemErrors(options.out, async () => {
    const job = plannedJobIn(options.out);
    return inOutputFolder(options.out, async (folder) => {
      const unmarked = pendingShards(folder.work, job);
      if (unmarked.length > 0) throw unfinishedShardsError(folder.work, job, unmarked);
      refuseChanges(job, () => true);
      const planned = await planJob(job);
      const journal = openJournal(folder);
      const damaged = allShards(job).filter(
        (index) => !placesOf(job, index).every((place) => journal.has(place)),
      );
      if (damaged.length === 0) return finishRun(folder, planned, journal, options);
      journal.close();
      for (const index of damaged) {
        rmSync(shardFile(folder.work, index, 'done'));
        writeFileSync(shardFile(folder.work, index, 'error'), 'its journal is damaged or gone.');
      }
      throw unfinishedShardsError(folder.work, job, damaged);
    });
  });
}
