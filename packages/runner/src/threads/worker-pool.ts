import { serialize } from 'node:v8';
import { type Calibrations, type Replies, type Tasks, TaskPool } from '@mbptrack/core';
import { Thread } from './thread.js';
import type { Request } from './worker-entry.js';

// A second task in hand keeps a worker busy while the main thread is.
const TASKS_PER_WORKER = 2;
// With a smaller young generation, a frame's short-lived objects outlive it. The default costs more and gains nothing.
const YOUNG_GENERATION_MB = 24;
// Under a limit of less than 2 GB, V8 collects a heap when it has doubled, not quadrupled. Pixels lie outside the heap.
const OLD_GENERATION_MB = 2000;

interface WorkerSetup {
  /** A module whose default export comes from `serveTasks`. */
  readonly entry: URL;
  readonly count: number;
  readonly signal?: AbortSignal;
}

/** Its threads start with its first task, so a merge that finds every frame done starts none. */
export class WorkerPool extends TaskPool {
  private workers: Thread<Request, Replies[keyof Tasks]>[] = [];
  private job = new SharedArrayBuffer(0);
  private frameHashes: Int32Array = new Int32Array();
  private calibrations = new SharedArrayBuffer(0);
  private readonly onAbort = (): void =>
    this.workers.forEach((worker) => worker.rejectAll(this.setup.signal?.reason));

  constructor(readonly setup: WorkerSetup) {
    super(setup.count * TASKS_PER_WORKER, setup.count);
    setup.signal?.addEventListener('abort', this.onAbort);
  }

  start(): void {
    if (this.workers.length > 0) return;
    const { entry, count } = this.setup;
    const setup = {
      entry,
      depth: TASKS_PER_WORKER,
      youngGenerationMb: YOUNG_GENERATION_MB,
      oldGenerationMb: OLD_GENERATION_MB,
    };
    this.workers = Array.from({ length: count }, () => new Thread(setup));
  }

  /** Call it once, before the first task. */
  setJob(job: unknown, frameHashes: Int32Array): void {
    this.job = share(job);
    this.frameHashes = frameHashes;
  }

  setCalibrations(calibrations: Calibrations): void {
    this.calibrations = share(calibrations);
  }

  async run<Kind extends keyof Tasks>(
    kind: Kind,
    task: Tasks[Kind],
    transfer: ArrayBuffer[] = [],
    thread?: number,
  ): Promise<Replies[Kind]> {
    this.setup.signal?.throwIfAborted();
    this.start();
    const worker =
      thread === undefined
        ? this.workers.reduce((least, other) => (other.running < least.running ? other : least))
        : this.workers[thread];
    const { job, frameHashes, calibrations } = this;
    return (await worker.run({ kind, task, job, frameHashes, calibrations }, transfer)) as Replies[Kind];
  }

  async close(): Promise<void> {
    this.setup.signal?.removeEventListener('abort', this.onAbort);
    await Promise.all(this.workers.map((worker) => worker.close()));
  }
}

/** Puts a large value that goes with every task into shared memory, which is not copied. */
function share(value: unknown): SharedArrayBuffer {
  const bytes = serialize(value);
  const shared = new SharedArrayBuffer(bytes.length);
  new Uint8Array(shared).set(bytes);
  return shared;
}
