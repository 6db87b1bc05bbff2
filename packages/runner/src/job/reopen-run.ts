import type { FrameResources, PipelinePlan, RunRecord } from '@mbptrack/core';
import type { PlannedJob } from './job.js';
import { reopenJob } from './reopen-job.js';
import { FRAME_RESOURCES, scopeOf } from './scope.js';

/** A stored run, ready to take frames through its stages on this thread. Close `resources.source` afterwards. */
export interface ReopenedRun extends PlannedJob {
  readonly pipeline: PipelinePlan;
  readonly resources: FrameResources;
}

/** Throws a UserError, worded to follow a colon, when the frames cannot be had. */
export async function reopenRun(record: RunRecord, loadPlugins: boolean): Promise<ReopenedRun> {
  const planned = await reopenJob(record, loadPlugins);
  const [pipeline] = planned.plan.pipelines;
  const calibrations = Object.fromEntries(
    Object.entries(record.calibrated).map(([id, found]) => [pipeline.nodes.get(id)?.key, found]),
  ) as FrameResources['calibrations'];
  return { ...planned, pipeline, resources: { ...scopeOf(planned).resolve(FRAME_RESOURCES), calibrations } };
}
