import {
  FrameEvaluation,
  isAbsent,
  isSequence,
  upstreamOf,
  type Explanation,
  type GraphNode,
  type Image,
  type PipelinePlan,
  type Plan,
  type RunPixels,
  type Step,
  type StepOutput,
  type FrameResources,
} from '@mbptrack/core';
import { loadStageView, type StageView } from './stage-view.js';

async function stepOf(
  id: string,
  pipeline: PipelinePlan,
  evaluation: FrameEvaluation,
  view: StageView,
): Promise<Step | null> {
  const node = pipeline.nodes.get(id) as GraphNode;
  const value = isSequence(node)
    ? view.stages[id]?.map((object) => ({ ...object, pixels: Int32Array.from(object.pixels) }))
    : await evaluation.valueOf(node);
  if (!value || isAbsent(value)) return null;
  return {
    id,
    uses: node.stage?.name ?? null,
    summary: node.stage?.summary ?? `The ${node.signal.kind} as read.`,
    from: node.stage ? node.ports.map(([port]) => pipeline.pipeline.stages[id].in[port]) : [],
    grid: node.grid,
    output: { type: node.stage?.output ?? 'image', value } as StepOutput,
    dropReason: node.stage?.dropReason,
    ...(evaluation.reasons.get(node) ?? { rejected: [], plots: [] }),
  };
}

/** Reads a run's frames again, on this thread, for its report. */
export function pixelsOf(
  directory: string,
  plan: Plan,
  pipeline: PipelinePlan,
  resources: FrameResources,
): RunPixels {
  let current: FrameEvaluation | undefined;
  const open = (frame: number, explaining: boolean): FrameEvaluation =>
    new FrameEvaluation(resources, plan.frames[frame - plan.frames[0].index], explaining);
  return {
    async image(frame) {
      current?.release();
      current = open(frame, false);
      const image = await current.valueOf(pipeline.images[0]);
      return isAbsent(image) ? null : { image: image as Image, grid: pipeline.images[0].grid };
    },
    async explain(): Promise<Explanation | null> {
      const view = loadStageView(directory);
      if (!view) return null;
      // Never released: the caller keeps the steps' images.
      const evaluation = open(view.frame, true);
      const steps: Step[] = [];
      for (const id of upstreamOf(pipeline.pipeline, pipeline.pipeline.result)) {
        const step = await stepOf(id, pipeline, evaluation, view);
        if (!step) return null;
        steps.push(step);
      }
      return { frame: view.frame, steps };
    },
  };
}
