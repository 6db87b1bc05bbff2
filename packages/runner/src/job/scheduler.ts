// Chooses the threads for a job's frames. It is apart from scope.ts, so that a worker does not load the thread pool.
import { FrameWorker, InlinePool, type TaskPool } from '@mbptrack/core';
import type { DependencyContainer, InjectionToken } from 'tsyringe';
import type { Control } from '../options/options.js';
import type { PlannedJob } from './job.js';
import { FRAME_HASHES, FRAME_RESOURCES, FRAME_SOURCE, scopeOf } from './scope.js';
import { needsNoWorkers, withWorkers } from './workers.js';

/** Lends a pool for the job's tasks, and closes it afterwards. */
export type Scheduler = <Result>(work: (pool: TaskPool) => Promise<Result>) => Promise<Result>;

export const SCHEDULER: InjectionToken<Scheduler> = Symbol('scheduler');

/** The job's scope, with worker threads, or with this thread where they are of no use. */
export function scheduledScope(planned: PlannedJob, control: Control): DependencyContainer {
  const scope = scopeOf(planned);
  const onWorkers: Scheduler = (work) => withWorkers(planned.job, control, work, scope.resolve(FRAME_HASHES));
  const onThisThread: Scheduler = async (work) => {
    const source = scope.resolve(FRAME_SOURCE);
    try {
      const { buffers } = scope.resolve(FRAME_RESOURCES);
      return await work(new InlinePool(new FrameWorker(planned.plan, source, buffers)));
    } finally {
      source.close();
    }
  };
  return scope.register(SCHEDULER, { useValue: needsNoWorkers(planned.job) ? onThisThread : onWorkers });
}
