// What a job needs at work, wired once for the main thread, the workers and a reopened run alike.
import 'reflect-metadata';
import { BufferPool, FrameWorker, type FrameResources, type FrameSource } from '@mbptrack/core';
import {
  container,
  instancePerContainerCachingFactory,
  type DependencyContainer,
  type InjectionToken,
} from 'tsyringe';
import { JobFrameSource, newFrameHashes } from './frame-source.js';
import type { PlannedJob } from './job.js';
import { positionSource } from './positions.js';

const PLANNED: InjectionToken<PlannedJob> = Symbol('planned job');
/** A job's threads share the hashes of its frames, so that a test for a copy seldom reads the frame before again. */
export const FRAME_HASHES: InjectionToken<Int32Array> = Symbol('frame hashes');
/** Each request makes a new frame source, since a source keeps a file open. Its user closes it. */
export const FRAME_SOURCE: InjectionToken<FrameSource> = Symbol('frame source');
export const FRAME_WORKER: InjectionToken<FrameWorker> = Symbol('frame worker');
/** Each scope has one set of resources, for the frames that this thread takes through the stages itself. */
export const FRAME_RESOURCES: InjectionToken<FrameResources> = Symbol('frame resources');

// The global container is avoided, since a program that uses tsyringe too would share it with us.
const services = container.createChildContainer();
services.register(FRAME_SOURCE, {
  useFactory(scope) {
    const { job, registry } = scope.resolve<PlannedJob>(PLANNED);
    if (job.positions) return positionSource(job.positions);
    return new JobFrameSource(job, registry, scope.resolve(FRAME_HASHES));
  },
});
services.register(FRAME_WORKER, {
  useFactory: (scope) =>
    new FrameWorker(scope.resolve<PlannedJob>(PLANNED).plan, scope.resolve(FRAME_SOURCE)),
});
services.register(FRAME_RESOURCES, {
  useFactory: instancePerContainerCachingFactory((scope) => ({
    source: scope.resolve(FRAME_SOURCE),
    buffers: new BufferPool(),
    calibrations: scope.resolve<PlannedJob>(PLANNED).job.calibrated?.calibrations ?? {},
  })),
});

/** A child container for one job. What is registered in it replaces the usual service for that job alone. */
export function scopeOf(planned: PlannedJob, frameHashes = newFrameHashes(planned.job)): DependencyContainer {
  const scope = services.createChildContainer().register(PLANNED, { useValue: planned });
  return scope.register(FRAME_HASHES, { useValue: frameHashes });
}
