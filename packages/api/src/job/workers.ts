import { availableParallelism, totalmem } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { WorkerPool } from '@mbptrack/core';
import { ROOT } from '../host/installation.js';
import { checkCount } from '../input/flag-values.js';
import type { Control } from '../options.js';
import type { Job } from './job.js';

// Beyond this the single tracking thread sets the pace.
const MOST_DEFAULT_WORKERS = 16;
const WORKER_BYTES = 100e6;
const WORKER_BYTES_PER_PIXEL = 48;

export function workerCount({ plan }: Job, asked: number | undefined): number {
  const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  const fitting = Math.floor(memory / 2 / (WORKER_BYTES + WORKER_BYTES_PER_PIXEL * plan.width * plan.height));
  const wanted = asked ?? Math.max(1, Math.min(availableParallelism(), MOST_DEFAULT_WORKERS, fitting));
  return Math.min(checkCount('--workers', wanted, 1, 256), plan.frames.length);
}

export async function withWorkers<Result>(
  job: Job,
  control: Control,
  work: (pool: WorkerPool) => Promise<Result>,
): Promise<Result> {
  const entry = pathToFileURL(join(ROOT, 'dist', 'worker.js'));
  const pool = new WorkerPool({
    entry,
    data: job,
    count: workerCount(job, control.workers),
    signal: control.signal,
  });
  try {
    return await work(pool);
  } finally {
    await pool.close();
  }
}
