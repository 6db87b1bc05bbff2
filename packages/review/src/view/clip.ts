// Tracking stages need a frame's neighbours. To redo one frame, they are run on a clip round it.
import {
  FrameValues,
  isSequence,
  Sequencer,
  type FrameInfo,
  type GraphNode,
  type HeldFrame,
  type Plan,
  type StageNode,
} from '@mbptrack/core';
import type { FrameWork } from './frame-work.js';

/** Beyond the longest duration that a tracking stage is given, so that its tracks are under way. */
const LEAD_IN_FRAMES = 2;

/** The frames that can bear on one frame's result, in any of the plans. */
export function clipRound(centre: FrameInfo, plans: readonly Plan[]): FrameInfo[] {
  const trackers = plans.flatMap(({ nodes }) => nodes.filter(isSequence) as StageNode[]);
  if (trackers.length === 0) return [centre];
  const durations = trackers.flatMap(({ stage, context }) =>
    Object.entries(stage.parameters).map(
      ([name, { type }]) => (type === 'duration' && Number(context.params[name])) || 0,
    ),
  );
  const { frames } = plans[0];
  const near = frames.filter(({ time }) => Math.abs(time - centre.time) <= Math.max(0, ...durations));
  const [first, last] = [near[0].index - LEAD_IN_FRAMES, near[near.length - 1].index + LEAD_IN_FRAMES];
  return frames.filter(({ index }) => index >= first && index <= last);
}

/** Whether running a clip needs no pixels. */
export function isAtHand({ memory }: FrameWork, plan: Plan, clip: readonly FrameInfo[]): boolean {
  const isRemembered = (frame: FrameInfo): boolean => plan.sparse.every((node) => memory.has(node, frame));
  return clip.length === 1 || (plan.transferred.length === 0 && clip.every(isRemembered));
}

/** The values of the plan's detectors and tracking stages in one frame of a clip. */
export async function runClip(
  work: FrameWork,
  plan: Plan,
  clip: readonly FrameInfo[],
  { frame: wanted, signal }: { readonly frame: number; readonly signal?: AbortSignal },
): Promise<FrameValues> {
  const sequencer = new Sequencer({ ...plan, frames: clip }, () => undefined);
  const handedOver: GraphNode[] = [...plan.sparse, ...plan.transferred];
  const isWanted = ({ frame }: HeldFrame): boolean => frame.index === wanted;
  for (const frame of clip) {
    const finished = await work.inFrame(frame.index, { signal }, async (evaluation) => {
      const values = new FrameValues();
      for (const node of handedOver) values.set(node, await evaluation.valueOf(node));
      return sequencer.push({ frame, values, alignments: new Map() }).find(isWanted);
    });
    if (finished) return finished.values;
  }
  return (sequencer.finish().find(isWanted) as HeldFrame).values;
}
