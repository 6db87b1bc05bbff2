import { availableParallelism, totalmem } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT } from '../host/installation.js';
import type { Control } from '../options/options.js';
import { checkCount } from '../options/values.js';
import { WorkerPool } from '../threads/worker-pool.js';
import { newFrameHashes } from './frame-source.js';
import type { Job } from './job.js';
import { addressSpaceLimit } from '../host/system-errors.js';

export const MOST_WORKERS = 256;
// With more workers than this, the single tracking thread sets the pace.
const MOST_DEFAULT_WORKERS = 16;
// At most this many workers are started before the series is known to need them.
const MOST_EARLY_WORKERS = 4;
// About this many workers keep the main thread busy.
const WORKERS_PER_TABLE_THREAD = 4;
// Each thread, the main one too, reserves up to this much of what `ulimit -v` allows.
const THREAD_ADDRESS_BYTES = 1e9;
const WORKER_BYTES = 100e6;
const WORKER_BYTES_PER_PIXEL = 45;

/** The threads asked for, or else the cores, as far as `fitting` allows. */
function wantedWorkers(asked: number | undefined, fitting = Infinity): number {
  const addressable = Math.floor(addressSpaceLimit() / THREAD_ADDRESS_BYTES) - 1;
  const wanted =
    asked ?? Math.max(1, Math.min(availableParallelism(), MOST_DEFAULT_WORKERS, fitting, addressable));
  return checkCount('--workers', wanted, 1, MOST_WORKERS);
}

export function workerCount({ plan }: Job, asked: number | undefined): number {
  const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  const fitting = Math.floor(memory / 2 / (WORKER_BYTES + WORKER_BYTES_PER_PIXEL * plan.width * plan.height));
  return Math.min(wantedWorkers(asked, fitting), plan.frames.length);
}

/** A single frame is done before a thread has started. Plugins still get workers, which shield us if they exit or hang. */
export function needsNoWorkers({ inMemory, plan, plugins }: Job): boolean {
  return inMemory || (plan.frames.length === 1 && plugins.length === 0);
}

/** Whether a core is left for each pipeline's tables. In a merge the workers have little or nothing to do. */
export function hasTableThreads(job: Job, asked: number | undefined): boolean {
  const enough = job.shards ? 2 : WORKERS_PER_TABLE_THREAD * job.plan.pipelines.length;
  return !needsNoWorkers(job) && workerCount(job, asked) >= enough;
}

interface WorkerControl extends Control {
  readonly earlyPool?: WorkerPool;
}

function startPool(count: number, { signal }: Control): WorkerPool {
  return new WorkerPool({ entry: pathToFileURL(join(ROOT, 'dist', 'worker.cjs')), count, signal });
}

/** Lets the likely number of threads start up while `work` loads the pipeline and reads the headers. */
export async function withEarlyWorkers<Result>(
  control: Control,
  work: (control: WorkerControl) => Promise<Result>,
): Promise<Result> {
  const count = wantedWorkers(control.workers);
  const earlyPool = count <= MOST_EARLY_WORKERS ? startPool(count, control) : undefined;
  earlyPool?.start();
  try {
    return await work({ ...control, earlyPool });
  } finally {
    await earlyPool?.close();
  }
}

export async function withWorkers<Result>(
  job: Job,
  control: WorkerControl,
  work: (pool: WorkerPool) => Promise<Result>,
  frameHashes = newFrameHashes(job),
): Promise<Result> {
  const count = workerCount(job, control.workers);
  const pool = control.earlyPool?.setup.count === count ? control.earlyPool : startPool(count, control);
  try {
    pool.setJob(job, frameHashes);
    return await work(pool);
  } finally {
    await pool.close();
  }
}
