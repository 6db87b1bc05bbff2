import { planJob, type Job } from './job/job.js';
import { FRAME_WORKER, scopeOf } from './job/scope.js';
import { serveTasks } from './threads/worker-entry.js';

export default serveTasks(async (job, frameHashes) =>
  scopeOf(await planJob(job as Job), frameHashes).resolve(FRAME_WORKER),
);
