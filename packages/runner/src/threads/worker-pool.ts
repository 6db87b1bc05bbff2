import { createRequire } from 'node:module';
import { serialize } from 'node:v8';
import { messageOf, UserError, type Calibrations, type Replies, type Tasks, TaskPool } from '@mbptrack/core';
import type * as PiscinaModule from 'piscina';
import type { Request, Response } from './worker-entry.js';

// A second task in hand keeps a worker busy while the main thread is.
const TASKS_PER_WORKER = 2;
// The default young generation costs each worker some 30 MB more, and gains nothing on these short-lived objects.
const YOUNG_GENERATION_MB = 12;

export interface WorkerSetup {
  /** A module whose default export comes from `serveTasks`. */
  readonly entry: URL;
  readonly count: number;
  readonly signal?: AbortSignal;
}

interface Lane {
  readonly piscina: PiscinaModule.Piscina<Request, Response>;
  running: number;
}

/** Its threads start with its first task, so a merge that finds every frame done starts none. */
export class WorkerPool extends TaskPool {
  /** A pool for each thread, so that a run of frames can stay on one. */
  private lanes: Lane[] = [];
  private job = new SharedArrayBuffer(0);
  private calibrations = new SharedArrayBuffer(0);
  private readonly rejectors = new Set<(reason: unknown) => void>();
  private readonly onAbort = (): void =>
    this.rejectors.forEach((reject) => reject(this.setup.signal?.reason));

  constructor(readonly setup: WorkerSetup) {
    super(setup.count * TASKS_PER_WORKER, setup.count);
    setup.signal?.addEventListener('abort', this.onAbort);
  }

  /** Starts the threads ahead of the first task. */
  start(): void {
    if (this.lanes.length > 0) return;
    const { setup } = this;
    const { Piscina } = createRequire(import.meta.url)('piscina') as typeof PiscinaModule;
    const options = {
      filename: setup.entry.href,
      // Libraries that readers load, geotiff's among them, take for granted that a thread has this.
      workerData: {},
      minThreads: 1,
      maxThreads: 1,
      concurrentTasksPerWorker: TASKS_PER_WORKER,
      // A worker blocked on Atomics.wait would hold back a plugin's console output and timers.
      atomics: 'disabled' as const,
      recordTiming: false,
      // The parent's flags, such as --input-type or --eval, may not suit a worker.
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
    };
    this.lanes = Array.from({ length: setup.count }, () => ({ piscina: new Piscina(options), running: 0 }));
    for (const { piscina } of this.lanes)
      piscina.on('error', (error) => this.rejectors.forEach((reject) => reject(workerDied(error))));
  }

  /** Call it once, before the first task. */
  setJob(job: unknown): void {
    this.job = share(job);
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
    const lane =
      thread === undefined
        ? this.lanes.reduce((least, other) => (other.running < least.running ? other : least))
        : this.lanes[thread];
    lane.running++;
    const response = await new Promise<Response>((resolve, reject) => {
      this.rejectors.add(reject);
      lane.piscina
        .run(
          { kind, task, job: this.job, calibrations: this.calibrations },
          { transferList: transfer as never },
        )
        .then(resolve, (error) => reject(workerDied(error)))
        .finally(() => this.rejectors.delete(reject));
    }).finally(() => lane.running--);
    if ('reply' in response) return response.reply as Replies[Kind];
    throw response.isUsers
      ? new UserError(response.message)
      : new Error(response.message, { cause: response.stack });
  }

  async close(): Promise<void> {
    this.setup.signal?.removeEventListener('abort', this.onAbort);
    await Promise.all(this.lanes.map(({ piscina }) => piscina.destroy()));
  }
}

/** For what goes with every task, and may hold something for every frame: shared memory is not copied. */
function share(value: unknown): SharedArrayBuffer {
  const bytes = serialize(value);
  const shared = new SharedArrayBuffer(bytes.length);
  new Uint8Array(shared).set(bytes);
  return shared;
}

function workerDied(error: unknown): UserError {
  return new UserError(
    `A worker thread died: ${messageOf(error)}. If the pipeline has plugins, check that they neither exit ` +
      'nor crash; if memory ran out, use fewer --workers.',
    { cause: error },
  );
}
