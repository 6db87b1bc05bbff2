import {
  BufferPool,
  calibrate,
  execute,
  FrameWorker,
  InlinePool,
  type FinishedFrame,
  type FrameSource,
  type TaskPool,
  type FrameResources,
} from '@mbptrack/core';
import { checkpoint } from '../host/checkpoint.js';
import type { Control } from '../host/options.js';
import { JobFrameSource } from './frame-source.js';
import type { Job, PlannedJob } from './job.js';
import type { Journal } from './journal.js';
import { positionSource } from './positions.js';
import { Warnings } from './warnings.js';
import { withWorkers } from './workers.js';

export interface Pass {
  readonly journal?: Journal;
  /** Gets the job with its calibrations, before the first frame. */
  onCalibrated?(job: Job): void;
  onFrame(finished: FinishedFrame): Promise<void>;
}

/** A planned job at work in this process. */
export class Session implements PlannedJob {
  job: Job;
  readonly plan: PlannedJob['plan'];
  readonly registry: PlannedJob['registry'];
  readonly tables: PlannedJob['tables'];
  readonly warnings: Warnings;
  /** For the few frames that the main thread reads itself: the overlay's and the report's. */
  readonly resources: FrameResources;

  constructor(
    planned: PlannedJob,
    readonly control: Control,
  ) {
    ({ job: this.job, plan: this.plan, registry: this.registry, tables: this.tables } = planned);
    this.warnings = new Warnings(planned, control.onWarning);
    const calibrations = this.job.calibrated?.calibrations ?? {};
    this.resources = {
      source: this.newSource(),
      buffers: new BufferPool(),
      calibrations,
    };
  }

  async calibrate(pool: TaskPool): Promise<void> {
    const calibrated = await calibrate(this.plan, pool, this.job.calibrated, this.control.onProgress);
    this.job = { ...this.job, calibrated };
    this.resources.calibrations = calibrated.calibrations;
    this.resources.nearby?.clear();
    for (const [key, message] of calibrated.warnings) this.warnings.addFromNode(key, message);
  }

  /** Takes all frames through the plan. Returns the milliseconds spent, by node key or step. */
  pass({ journal, onCalibrated, onFrame }: Pass): Promise<Record<string, number>> {
    const { signal, onProgress } = this.control;
    return this.withPool(async (pool) => {
      await this.calibrate(pool);
      onCalibrated?.(this.job);
      const warn = (key: number, message: string): void => this.warnings.addFromNode(key, message);
      const frame = async (finished: FinishedFrame): Promise<void> => {
        await onFrame(finished);
        // Without workers to wait for, nothing else would let an interruption through.
        if (this.job.inMemory) await checkpoint(this.control);
      };
      return execute({ plan: this.plan, pool, journal, signal, onProgress }, { frame, warn });
    });
  }

  private newSource(): FrameSource {
    return this.job.positions
      ? positionSource(this.job.positions)
      : new JobFrameSource(this.job, this.registry);
  }

  private async withPool<Result>(work: (pool: TaskPool) => Promise<Result>): Promise<Result> {
    if (!this.job.inMemory) return withWorkers(this.job, this.control, work);
    const source = this.newSource();
    try {
      return await work(new InlinePool(new FrameWorker(this.plan, source)));
    } finally {
      source.close();
    }
  }
}

export async function inSession<Result>(
  planned: PlannedJob,
  control: Control,
  work: (session: Session) => Promise<Result>,
): Promise<Result> {
  const session = new Session(planned, control);
  try {
    return await work(session);
  } finally {
    session.resources.source.close();
  }
}
