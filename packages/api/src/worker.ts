import { FrameWorker, serveTasks } from '@mbptrack/core';
import { workerData } from 'piscina';
import { JobFrameSource } from './input/frame-source.js';
import { planJob, type Job } from './job/job.js';

export default serveTasks(async () => {
  const { job, plan, registry } = await planJob(workerData as Job);
  return new FrameWorker(plan, new JobFrameSource(job, registry));
});
