import type { Message } from '../model/notice.js';
import { Alignment, type Motion } from '../model/motion.js';
import type { FrameInfo } from '../model/signal.js';
import { startedFault } from '../plugin-checks/check-start.js';
import type { Inputs, Ports, SequenceRun, SequenceStage } from '../plugin/stage.js';
import type { FrameValues } from './frame-values.js';
import type { GraphNode, StageNode } from './graph.js';
import { isTable, type ObjectTable } from './object-table.js';
import { isSequence, type Plan } from './plan.js';
import { callStage, checkOutput, isAbsent, type Absent, type Value } from './values.js';

export interface HeldFrame {
  readonly frame: FrameInfo;
  /** A frame arrives with its per-frame values, and the sequence stages add their outputs. */
  readonly values: FrameValues;
  /** For each stage that measures it, this holds the image's motion since the first usable frame. */
  readonly alignments: Map<GraphNode, Alignment>;
}

interface Runner {
  readonly node: StageNode;
  readonly run: SequenceRun;
  readonly count: { pushed: number; emitted: number };
}

/** Feeds frames to the sequence stages in time order, and holds each until all of them have emitted it. */
export class Sequencer<Held extends HeldFrame> {
  /** The time spent is kept by node key. */
  readonly milliseconds: Record<number, number> = {};
  private readonly held: Held[] = [];
  private released = 0;
  private readonly runners: Runner[];
  private readonly latestAlignments = new Map<GraphNode, Alignment>();

  constructor(plan: Plan, warn: (node: GraphNode, message: Message) => void) {
    this.runners = (plan.nodes.filter(isSequence) as StageNode[]).map((node) => {
      const count = { pushed: 0, emitted: 0 };
      const { takesArrays } = node.stage as SequenceStage;
      const emit = (given?: Value | ObjectTable): void => {
        if (count.emitted === count.pushed) throw new Error('it emitted more frames than it was given');
        const objects = (takesArrays ? (given ?? []) : given) as Value | ObjectTable;
        if (node.origin !== null)
          checkOutput(node, takesArrays && isTable(objects) ? objects.objects() : objects);
        const { values } = this.held[count.emitted++ - this.released];
        const absent = node.ports.map(([, feeder]) => values.table(feeder)).find(isAbsent);
        values.set(node, absent ?? objects);
      };
      const context = {
        ...node.context,
        frames: plan.frames,
        emit,
        warn: (message: Message) => warn(node, message),
      };
      const run = callStage(
        node,
        () => 'at its start',
        () => {
          const started = (node.stage as SequenceStage).start(context);
          const fault = startedFault(started, 'tracker');
          if (fault) throw new Error(fault);
          return started;
        },
      );
      return { node, run, count };
    });
  }

  /** Returns the frames that this one completes. */
  push(held: Held): Held[] {
    for (const [node, value] of held.values.stored) {
      if (node.stage?.output !== 'motion' || isAbsent(value)) continue;
      const alignment = Alignment.after(this.latestAlignments.get(node), value as Motion);
      this.latestAlignments.set(node, alignment);
      held.alignments.set(node, alignment);
    }
    this.held.push(held);
    for (const runner of this.runners) this.feed(runner);
    return this.release();
  }

  finish(): Held[] {
    for (const runner of this.runners) {
      this.feed(runner);
      const { node, run, count } = runner;
      this.timed(node, 'at the end of the series', () => {
        run.finish();
        if (count.emitted < count.pushed)
          throw new Error(`it emitted ${count.emitted} of ${count.pushed} frames`);
      });
    }
    return this.release();
  }

  private feed({ node, run, count }: Runner): void {
    for (;;) {
      const next = this.held.at(count.pushed - this.released);
      if (!next || !node.ports.every(([, feeder]) => next.values.stored.has(feeder))) return;
      const source = (node.stage as SequenceStage).takesArrays ? next.values.stored : next.values;
      const given = node.ports.map(([port, feeder]) => [port, source.get(feeder) as Value | Absent] as const);
      const inputs = given.some(([, value]) => isAbsent(value))
        ? null
        : (Object.fromEntries(given) as Inputs<Ports>);
      const steady = node.motion && next.alignments.get(node.motion)?.on(node.grid);
      count.pushed++;
      this.timed(node, `on frame ${next.frame.index}`, () => run.push({ ...next.frame, inputs, steady }));
    }
  }

  private timed(node: StageNode, where: string, work: () => void): void {
    const started = performance.now();
    callStage(node, () => where, work);
    this.milliseconds[node.key] = (this.milliseconds[node.key] ?? 0) + performance.now() - started;
  }

  private release(): Held[] {
    const complete = Math.min(
      this.released + this.held.length,
      ...this.runners.map(({ count }) => count.emitted),
    );
    const frames = this.held.splice(0, complete - this.released);
    this.released = complete;
    return frames;
  }
}
