import { FrameWorker } from '@mbptrack/core';
import { JobFrameSource } from './job/frame-source.js';
import { planJob, type Job } from './job/job.js';
import { serveTasks } from './threads/worker-entry.js';

export default serveTasks(async (given) => {
  const { job, plan, registry } = await planJob(given as Job);
  return new FrameWorker(plan, new JobFrameSource(job, registry));
});
