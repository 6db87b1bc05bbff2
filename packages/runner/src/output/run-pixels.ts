import {
  FrameEvaluation,
  isAbsent,
  isSequence,
  upstreamOf,
  type Absent,
  type DetectedObject,
  type Explanation,
  type FramePixels,
  type GraphNode,
  type Image,
  type PipelinePlan,
  type Plan,
  type RunPixels,
  type Step,
  type StepOutput,
  type FrameResources,
} from '@mbptrack/core';
import { loadStageView } from './stage-view.js';

/** What a sequence stage holds in the frame that is explained; nothing when that is unknown. */
export type TrackedIn = (id: string, node: GraphNode) => readonly DetectedObject[] | Absent | undefined;

/** One frame, stage by stage; null when it is unusable. The images are the evaluation's. */
export async function explainFrame(
  pipeline: PipelinePlan,
  evaluation: FrameEvaluation,
  trackedIn: TrackedIn,
): Promise<Explanation | null> {
  const steps: Step[] = [];
  for (const id of upstreamOf(pipeline.pipeline, pipeline.pipeline.result)) {
    const node = pipeline.nodes.get(id) as GraphNode;
    const value = isSequence(node) ? trackedIn(id, node) : await evaluation.valueOf(node);
    if (!value || isAbsent(value)) return null;
    steps.push({
      id,
      uses: node.stage?.name ?? null,
      summary: node.stage?.summary ?? `The ${node.signal.kind} as read.`,
      from: node.stage ? node.ports.map(([port]) => pipeline.pipeline.stages[id].in[port]) : [],
      grid: node.grid,
      output: { type: node.stage?.output ?? 'image', value } as StepOutput,
      dropReason: node.stage?.dropReason,
      ...(evaluation.reasons.get(node) ?? { rejected: [], plots: [] }),
    });
  }
  return { frame: evaluation.frame.index, steps };
}

export const inputOf = (node: GraphNode): GraphNode => (node.stage ? inputOf(node.ports[0][1]) : node);

/** The images are the evaluation's. */
export async function framePixels(evaluation: FrameEvaluation, node: GraphNode): Promise<FramePixels | null> {
  const input = inputOf(node);
  const read = await evaluation.valueOf(input);
  if (isAbsent(read)) return null;
  const asRead = { image: read as Image, grid: input.grid };
  const prepared = await evaluation.valueOf(node);
  return isAbsent(prepared) || node === input
    ? asRead
    : { image: prepared as Image, grid: node.grid, asRead };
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
    signals: pipeline.images.map(({ signal }) => signal),
    image(frame, signal = 0) {
      current?.release();
      current = open(frame, false);
      return framePixels(current, pipeline.images[signal]);
    },
    async explain() {
      const view = loadStageView(directory);
      if (!view) return null;
      // Never released: the caller keeps the steps' images.
      return explainFrame(pipeline, open(view.frame, true), (id) =>
        view.stages[id]?.map((object) => ({ ...object, pixels: Int32Array.from(object.pixels) })),
      );
    },
  };
}
