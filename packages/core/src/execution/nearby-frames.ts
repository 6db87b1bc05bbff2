import { Alignment, type Motion, type Position, type Steadying } from '../model/motion.js';
import type { FrameInfo } from '../model/signal.js';
import type { Digested, Neighbour } from '../plugin/window-stage.js';
import type { StageNode, Window } from './graph.js';
import { isAbsent, type Absent, type Value } from './values.js';

// Images beyond this many bytes are dropped, and computed again when needed. That costs time and changes no result.
const HELD_BYTES = 120 * 2 ** 20;
// Earlier frames are read only where a run of frames begins. To keep large ones would double the pool for good.
const EARLIER_FRAME_BYTES = 2 * 2 ** 20;

export type MaybeDigest = { digest: unknown } | Absent;

/** The digests that this thread is sure to need: those of some stages, in the frames up to `last`. */
export interface Upcoming {
  readonly nodes: readonly StageNode[];
  readonly last: number;
}

interface HeldEvaluation {
  /** While an evaluation is busy, its values must be kept. */
  readonly busy: boolean;
  readonly heldBytes: number;
  valueOf(node: StageNode): Promise<Value | Absent>;
  digestOf(node: StageNode): Promise<MaybeDigest>;
  unpairedOf(node: StageNode): Promise<MaybeDigest>;
  dropUnpaired(node?: StageNode): void;
  hasDigest(node: StageNode): boolean;
  dropDigest(node: StageNode): void;
  dropMotions(): void;
  dropValues(which: 'spent' | 'all'): void;
}

const stay = (x: number, y: number): Position => ({ x, y });

function carryBetween(there: Steadying, here: Steadying, x: number, y: number): Position {
  const steady = there.toSteady(x, y);
  return here.fromSteady(steady.x, steady.y);
}

/** The frames that window stages have looked at on this thread, kept while the next frames need them. */
export class NearbyFrames<Evaluation extends HeldEvaluation> {
  private readonly evaluations = new Map<number, Evaluation>();
  /** These evaluations may still hold values. */
  private readonly visited = new Map<number, Evaluation>();
  /** For each frame, this holds the first frame of each window that was gathered for it. */
  private readonly windowStarts = new Map<number, Map<StageNode, number>>();
  private focus = NaN;
  private upcoming: Upcoming | undefined;
  private span = 0;

  constructor(private readonly open: (frame: FrameInfo) => Evaluation) {}

  at(frame: FrameInfo): Evaluation {
    let evaluation = this.evaluations.get(frame.index);
    if (!evaluation) this.evaluations.set(frame.index, (evaluation = this.open(frame)));
    this.visited.set(frame.index, evaluation);
    return evaluation;
  }

  /** Names the frame that is wanted now, and forgets what neither it nor the following ones need. */
  focusOn(focus: number, upcoming?: Upcoming): void {
    this.upcoming = upcoming;
    if (focus === this.focus) return;
    const passed = focus > this.focus ? this.windowStarts.get(this.focus) : undefined;
    const earliest = passed ? Math.min(...passed.values()) : -Infinity;
    this.focus = focus;
    for (const [index, evaluation] of this.visited) {
      if (index >= focus && index <= focus + this.span) continue;
      evaluation.dropValues('all');
      evaluation.dropUnpaired();
      this.visited.delete(index);
    }
    for (const [index, evaluation] of this.evaluations) {
      if (Math.abs(index - focus) > this.span) this.evaluations.delete(index);
      for (const [node, start] of passed ?? []) if (index < start) evaluation.dropDigest(node);
      if (index < earliest) evaluation.dropMotions();
    }
    for (const index of this.windowStarts.keys())
      if (Math.abs(index - focus) > this.span) this.windowStarts.delete(index);
  }

  clear(): void {
    for (const evaluation of this.visited.values()) evaluation.dropValues('all');
    this.visited.clear();
    this.evaluations.clear();
    this.windowStarts.clear();
  }

  /** The unpaired digest of the usable frame before one. */
  async previousOf(node: StageNode, { index }: FrameInfo): Promise<Digested | undefined> {
    const { series, frames } = node.window as Window;
    const offset = index - series[0].index;
    for (const frame of series.slice(Math.max(0, offset - frames), offset).reverse()) {
      const evaluation = this.at(frame);
      const given = await evaluation.unpairedOf(node);
      if (evaluation.hasDigest(node)) evaluation.dropUnpaired(node);
      else this.keepWithinBudget();
      if (!isAbsent(given)) return { frame, digest: given.digest };
    }
    return undefined;
  }

  async neighboursOf(node: StageNode, centre: FrameInfo): Promise<Neighbour[]> {
    const { series, frames, usable } = node.window as Window;
    this.span = Math.max(this.span, node.span);
    this.keepWithinBudget();
    const middle = centre.index - series[0].index;
    const found: Omit<Neighbour, 'carry'>[] = [];
    for (const side of [-1, 1]) {
      for (let distance = 1, count = 0; distance <= frames && count < usable; distance++) {
        const frame = series[middle + side * distance] as FrameInfo | undefined;
        if (!frame) break;
        const wasKnown = this.at(frame).hasDigest(node);
        const given = await this.at(frame).digestOf(node);
        if (!wasKnown) await this.tidyAfterDigest(node, frame);
        if (isAbsent(given)) continue;
        found[side < 0 ? 'unshift' : 'push']({ frame, digest: given.digest });
        count++;
      }
    }
    const first = Math.min(centre.index, found.at(0)?.frame.index ?? Infinity);
    const last = Math.max(centre.index, found.at(-1)?.frame.index ?? 0);
    this.windowStarts.set(centre.index, (this.windowStarts.get(centre.index) ?? new Map()).set(node, first));

    const covered = series.slice(first - series[0].index, last + 1 - series[0].index);
    const alignments = node.motion && found.length > 0 ? await this.align(node.motion, covered) : undefined;
    const here = alignments?.get(centre.index)?.on(node.grid);
    return found.map(({ frame, digest }) => {
      const there = alignments?.get(frame.index)?.on(node.grid);
      return { frame, digest, carry: here && there ? carryBetween.bind(null, there, here) : stay };
    });
  }

  private async align(motion: StageNode, frames: readonly FrameInfo[]): Promise<Map<number, Alignment>> {
    const alignments = new Map<number, Alignment>();
    let previous: Alignment | undefined;
    for (const frame of frames) {
      const value = await this.at(frame).valueOf(motion);
      if (this.at(frame).heldBytes > 0) this.keepWithinBudget();
      if (!isAbsent(value))
        alignments.set(frame.index, (previous = Alignment.after(previous, value as Motion)));
    }
    return alignments;
  }

  /** While a frame's images are at hand, it makes the other digests that will be needed of it. */
  private async tidyAfterDigest(node: StageNode, frame: FrameInfo): Promise<void> {
    const evaluation = this.at(frame);
    // Windows are gathered outwards, so the frame after this one has been paired with it.
    if (frame.index < this.focus) evaluation.dropUnpaired(node);
    if (frame.index > this.focus && this.upcoming && frame.index <= this.upcoming.last) {
      for (const other of this.upcoming.nodes) {
        if (!evaluation.busy) evaluation.dropValues('spent');
        await evaluation.digestOf(other);
      }
    }
    this.keepWithinBudget();
  }

  private keepWithinBudget(): void {
    const idle = [...this.visited].filter(([, { busy, heldBytes }]) => !busy && heldBytes > 0);
    for (const [index, evaluation] of idle) {
      evaluation.dropValues('spent');
      // Keeping a single frame of a window would save little work.
      if (evaluation.heldBytes > (index < this.focus ? EARLIER_FRAME_BYTES : HELD_BYTES / 2))
        evaluation.dropValues('all');
    }
    let excess = idle.reduce((sum, [, { heldBytes }]) => sum + heldBytes, -HELD_BYTES);
    // Frames that have passed are dropped first, then those that are needed last.
    const rank = (index: number): number =>
      (index < this.focus ? 2 * this.span : 0) + Math.abs(index - this.focus);
    for (const [, evaluation] of excess > 0 ? idle.sort(([a], [b]) => rank(b) - rank(a)) : []) {
      if (excess <= 0) break;
      excess -= evaluation.heldBytes;
      evaluation.dropValues('all');
    }
  }
}
