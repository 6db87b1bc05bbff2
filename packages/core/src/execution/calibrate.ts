import type { Calibration, FrameStage, SurveyRow } from '../plugin/stage.js';
import { surveySample } from '../plugin/survey-sample.js';
import type { Calibrations, FrameNotes } from './evaluation.js';
import type { Tasks } from './frame-worker.js';
import type { StageNode } from './graph.js';
import type { Plan } from './plan.js';
import type { TaskPool } from './task-pool.js';
import { callStage } from './values.js';

// Each batch of a survey reads one frame twice, the one before its first.
const SURVEY_BATCH = 16;

export interface Calibrated {
  readonly calibrations: Calibrations;
  readonly warnings: FrameNotes['warnings'];
}

export interface Progress {
  /** What is under way, such as `frames` or `survey for dejitter`. */
  readonly step: string;
  readonly done: number;
  readonly total: number;
}

function surveyTasks(node: StageNode, total: number): Tasks['survey'][] {
  const { key, context } = node;
  const stage = node.stage as FrameStage;
  if (!stage.survey) return [];
  const count = callStage(
    node,
    () => 'at its start',
    () => stage.surveyFrames?.(context),
  );
  if (count !== undefined) return surveySample(total, count).map((part) => ({ key, ...part, sampled: true }));
  return Array.from({ length: Math.ceil(total / SURVEY_BATCH) }, (_, batch) => ({
    key,
    from: batch * SURVEY_BATCH,
    to: Math.min(total, (batch + 1) * SURVEY_BATCH),
    sampled: false,
  }));
}

/** Runs the surveys and set-ups that `earlier` lacks, in running order, and gives the workers the results. */
export async function calibrate(
  plan: Plan,
  pool: TaskPool,
  earlier: Calibrated | undefined,
  onProgress?: (progress: Progress) => void,
): Promise<Calibrated> {
  const calibrations: Record<number, Calibration> = { ...earlier?.calibrations };
  const warnings = [...(earlier?.warnings ?? [])];
  const total = plan.frames.length;
  pool.setCalibrations(calibrations);
  for (const node of plan.nodes as StageNode[]) {
    if (
      !node.stage ||
      node.stage.kind === 'sequence' ||
      !node.stage.setup ||
      node.repeats ||
      node.key in calibrations
    )
      continue;
    const { key } = node;
    const survey: SurveyRow[] = [];
    const tasks = surveyTasks(node, total);
    const batches = pool.inOrder(tasks.length, async (i) => ({
      ...tasks[i],
      ...(await pool.run('survey', tasks[i])),
    }));
    for await (const batch of batches) {
      survey.push(...batch.rows);
      warnings.push(...batch.warnings);
      if (!batch.sampled) onProgress?.({ step: `survey for ${node.id}`, done: batch.to, total });
    }
    for (let offset = 0; offset < total && !(key in calibrations); offset++) {
      const reply = await pool.run('setup', { key, offset, survey });
      warnings.push(...reply.warnings);
      if (reply.calibration) calibrations[key] = reply.calibration;
    }
    pool.setCalibrations(calibrations);
  }
  return { calibrations, warnings };
}
