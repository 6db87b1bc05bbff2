import { FrameWorker, serveTasks } from '@mbptrack/core';
import { JobFrameSource } from './input/frame-source.js';
import { planJob, type Job } from './job/job.js';

export default serveTasks(async (given) => {
  const { job, plan, registry } = await planJob(given as Job);
  return new FrameWorker(plan, new JobFrameSource(job, registry));
});
