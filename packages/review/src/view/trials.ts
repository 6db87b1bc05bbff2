import {
  isAbsent,
  isSequence,
  toStored,
  type Absent,
  type DetectedObject,
  type FrameInfo,
  type GraphNode,
  type PipelinePlan,
  type Plan,
  type Position,
  type RunRecord,
} from '@mbptrack/core';
import { PointIndex } from '@mbptrack/kernels';
import {
  serveExplanation,
  serveObjects,
  type Answer,
  type Extent,
  type PackedObjects,
  type Question,
  type Settings,
} from '@mbptrack/report';
import { explainFrame } from '@mbptrack/runner';
import { clipRound, isAtHand, runClip } from './clip.js';
import type { FrameWork } from './frame-work.js';
import { changedPipeline, confidenceStage } from './parameters.js';
import type { Positions } from './positions.js';
import { Recent } from '../revise/recent.js';

const PLANS_KEPT = 32;
/** The tables give another centroid than the one that trackers link. */
const SAME_OBJECT_PX = 3;

type Objects = readonly DetectedObject[] | Absent;

/** The id of the last per-frame stage on the way to the result. */
function detectorOf({ pipeline, nodes }: PipelinePlan): string {
  let id = pipeline.result;
  for (let node; (node = nodes.get(id))?.stage && isSequence(node);)
    id = pipeline.stages[id].in[node.ports[0][0]];
  return id;
}

function extentOf(stage: string, clip: readonly FrameInfo[] | null): Omit<Extent, 'unlike'> {
  const range = clip && clip.length > 1 ? { first: clip[0].index, last: clip[clip.length - 1].index } : null;
  return { stage, clip: range, isWhole: clip !== null };
}

const packed = (objects: Objects, { grid }: GraphNode): PackedObjects | null =>
  isAbsent(objects) ? null : serveObjects(objects, grid);

/** Redoes single frames of a run with other parameters. */
export class Trials {
  private readonly plans = new Recent<string, Plan>(PLANS_KEPT);

  constructor(
    private readonly work: FrameWork,
    private readonly record: RunRecord,
    private readonly positions: Positions,
    /** Where the files that parameters name must lie. */
    private readonly directory: string,
  ) {}

  /** Both sides are run on the same clip, so that its ends make no difference between them. */
  async redo({ frame, settings, whole }: Question<'redo'>, signal: AbortSignal): Promise<Answer<'redo'>> {
    const { work } = this;
    const plans = [work.original.plan, await this.planFor(settings, signal)];
    const clip = clipRound(work.original.frameInfo(frame), plans);
    const isWhole = whole || plans.every((plan) => isAtHand(work, plan, clip));
    const stage = isWhole ? work.original.pipeline.pipeline.result : detectorOf(work.original.pipeline);
    const nodes = plans.map(({ pipelines }) => pipelines[0].nodes.get(stage) as GraphNode);
    const found: Objects[] = [];
    for (const [i, node] of nodes.entries()) {
      if (i > 0 && node === nodes[0]) found.push(found[0]);
      else if (isWhole)
        found.push((await runClip(work, plans[i], clip, { frame, signal })).get(node) as Objects);
      else
        found.push(
          (await work.inFrame(frame, { signal }, (evaluation) => evaluation.valueOf(node))) as Objects,
        );
    }
    const [before, after] = found;
    return {
      ...extentOf(stage, isWhole ? clip : null),
      unlike: isWhole ? this.countUnlike(frame, before) : null,
      before: packed(before, nodes[0]),
      after: packed(after, nodes[1]),
      note: isAbsent(after) ? after.note : undefined,
      spare: isWhole ? await this.spare(frame, settings, clip, signal) : null,
    };
  }

  async explain(
    { frame, settings, whole }: Question<'explain'>,
    signal: AbortSignal,
  ): Promise<Answer<'explain'>> {
    const { work } = this;
    const plan = await this.planFor(settings, signal);
    const [pipeline] = plan.pipelines;
    const clip = clipRound(work.original.frameInfo(frame), [plan]);
    const isWhole = whole || isAtHand(work, plan, clip);
    const tracked = isWhole ? await runClip(work, plan, clip, { frame, signal }) : undefined;
    const result = isWhole ? pipeline.pipeline.result : detectorOf(pipeline);
    const soFar = { ...pipeline, pipeline: { ...pipeline.pipeline, result } };
    const explanation = await work.inFrame(frame, { signal, explaining: true }, async (evaluation) => {
      const steps = await explainFrame(soFar, evaluation, (_, node) => tracked?.get(node) as Objects);
      return steps && serveExplanation(steps, this.record);
    });
    const isOriginal = isWhole && plan === work.original.plan;
    const unlike = isOriginal ? this.countUnlike(frame, tracked?.get(pipeline.result) as Objects) : null;
    return { ...extentOf(result, isWhole ? clip : null), unlike, explanation };
  }

  /** The objects that only the stored run has, and those that only the redone frame has. */
  private countUnlike(frame: number, objects: Objects): number {
    const { grid } = this.work.original.pipeline.result;
    const redone = isAbsent(objects) ? [] : objects.map(({ x, y }) => toStored(grid, x, y));
    const stored = this.positions.stored(frame);
    const missingFrom = (these: readonly Position[], those: readonly Position[]): number => {
      const index = new PointIndex(these, 1);
      return those.filter(({ x, y }) => index.search(x, y, SAME_OBJECT_PX) === 0).length;
    };
    return missingFrom(redone, stored) + missingFrom(stored, redone);
  }

  /** The objects that the confidence stage would pass if it asked for less, where that needs no pixels. */
  private async spare(
    frame: number,
    settings: Settings,
    clip: readonly FrameInfo[],
    signal: AbortSignal,
  ): Promise<PackedObjects | null> {
    const { work } = this;
    const { id, key } = confidenceStage(work.original.pipeline) ?? {};
    if (!id || !key || !isSequence(work.original.pipeline.nodes.get(id) as GraphNode)) return null;
    const plan = await this.planFor({ ...settings, [key]: '0' }, signal);
    const node = plan.pipelines[0].nodes.get(id) as GraphNode;
    return packed((await runClip(work, plan, clip, { frame, signal })).get(node) as Objects, node);
  }

  private async planFor(settings: Settings, signal: AbortSignal): Promise<Plan> {
    const { work, plans } = this;
    if (Object.keys(settings).length === 0) return work.original.plan;
    const key = JSON.stringify(settings);
    const known = plans.get(key);
    if (known) return known;
    const changed = await changedPipeline(work.original.pipeline, settings, this.directory);
    return plans.set(key, await work.planWith(changed, signal), 1);
  }
}
