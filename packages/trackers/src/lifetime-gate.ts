import { lifetimeFrames, missedFrames } from '@mbptrack/kernels';
import type { SequenceContext, SequenceFrame } from '@mbptrack/core/plugin';
import { wholeFrames } from './linking.js';

/** What the gate must know of a track. Its owner keeps it up to date. */
export interface Life {
  /** Indices among the usable frames, as `LifetimeGate.latest` gives them. */
  readonly first: number;
  last: number;
  ended: boolean;
}

/** Stands in for a track that is known to pass. */
export const LONG_ENOUGH: Life = { first: 0, last: 0, ended: false };

export interface HeldFrame<Objects> {
  readonly objects: Objects;
  /** The life of each object. */
  readonly lives: Life[];
}

/** Holds each frame until every track in it has either lived long enough or ended, and drops the latter. */
export class LifetimeGate<Objects> {
  private readonly held: HeldFrame<Objects>[] = [];
  private readonly required: number;
  private emitted = 0;
  /** How many objects of the oldest frame are known to be decided. */
  private decided = 0;
  /** These are the times of the usable frames so far. */
  private readonly times: number[] = [];
  private keepAll: boolean;
  private finished = false;

  constructor(
    private readonly context: Pick<SequenceContext, 'frames' | 'warn'>,
    minLifetime: number,
    private readonly emit: (objects: Objects, kept: readonly number[]) => void,
  ) {
    const { frames } = context;
    this.required = wholeFrames(minLifetime);
    this.keepAll = lifetimeFrames(frames[0]?.time ?? 0, frames.at(-1)?.time ?? 0) < this.required;
  }

  /** The index of the latest usable frame among the usable ones. */
  get latest(): number {
    return this.times.length - 1;
  }

  private get usableFrames(): number {
    return this.latest < 0 ? 0 : lifetimeFrames(this.times[0], this.times[this.latest]);
  }

  /** Queues a frame, to which the caller adds the lives. */
  hold(
    { time, inputs }: Pick<SequenceFrame, 'time'> & { readonly inputs: unknown },
    objects: Objects,
  ): HeldFrame<Objects> {
    if (inputs) this.times.push(time);
    const frame = { objects, lives: [] };
    this.held.push(frame);
    return frame;
  }

  /** A track that fails may still pass, until a usable frame has followed its last. */
  passes(life: Life): boolean {
    if (this.keepAll || life === LONG_ENOUGH) return true;
    const { times, required } = this;
    const { first, last } = life;
    const seen = lifetimeFrames(times[first], times[last]);
    if (seen >= required) return true;
    // It may have lived on in a break beside it. One sighting is taken for noise, unless a second was impossible.
    const before = first > 0 ? missedFrames(times[first - 1], times[first]) : 0;
    const after = last < this.latest ? missedFrames(times[last], times[last + 1]) : 0;
    const isIsolatedFrame =
      (before > 0 || first === 0) && (after > 0 || (this.finished && last === this.latest));
    return (last > first || isIsolatedFrame) && before + seen + after >= required;
  }

  /** Emits what is decided among the series' first `complete` frames, which will gain no more objects. */
  release(complete = Infinity): void {
    // Until the usable frames span the minimum, the series itself may turn out too short.
    const mayDrop = this.usableFrames >= this.required;
    while (this.held.length > 0 && this.emitted < complete) {
      const { lives } = this.held[0];
      for (; this.decided < lives.length; this.decided++) {
        const life = lives[this.decided];
        if (!this.passes(life) && !(life.ended && life.last < this.latest && mayDrop)) return;
      }
      this.emitOldest();
    }
  }

  finish(): void {
    this.finished = true;
    const isTooShort = this.usableFrames > 0 && this.usableFrames < this.required;
    this.keepAll ||= isTooShort;
    // Nobody expects a minimum lifetime to act on a single image.
    if (isTooShort && this.context.frames.length > 1) {
      this.context.warn({
        code: 'series-too-short',
        message:
          `The series spans ${this.usableFrames} usable frame${this.usableFrames === 1 ? '' : 's'}, fewer than ` +
          `minLifetime (${this.required} frames), so every detection is kept, short-lived noise included.`,
      });
    }
    while (this.held.length > 0) this.emitOldest();
  }

  private emitOldest(): void {
    const [{ objects, lives }] = this.held.splice(0, 1);
    this.emitted++;
    this.decided = 0;
    const kept: number[] = [];
    for (let i = 0; i < lives.length; i++) if (this.passes(lives[i])) kept.push(i);
    this.emit(objects, kept);
  }
}
