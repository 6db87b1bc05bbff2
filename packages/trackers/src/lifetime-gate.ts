import { lifetimeFrames } from '@mbptrack/kernels';
import type { SequenceContext, SequenceFrame, TrackedObject } from '@mbptrack/core/plugin';
import { wholeFrames } from './linking.js';

/** What the gate must know of a track. Its owner keeps it up to date. */
export interface Life {
  readonly firstTick: number;
  lastTick: number;
  ended: boolean;
}

export interface HeldFrame {
  readonly objects: TrackedObject[];
  /** Parallel to `objects`. */
  readonly lives: Life[];
}

/** Holds each frame until every track in it has either lived long enough or ended, and drops the latter. */
export class LifetimeGate {
  private readonly held: HeldFrame[] = [];
  private readonly required: number;
  private emitted = 0;
  /** How many objects of the oldest frame are known to be decided. */
  private decided = 0;
  private firstUsableTick: number | undefined;
  private usableFrames = 0;
  private keepAll: boolean;

  constructor(
    private readonly context: Pick<SequenceContext, 'frames' | 'emit' | 'warn'>,
    minLifetime: number,
  ) {
    const { frames } = context;
    this.required = wholeFrames(minLifetime);
    this.keepAll = lifetimeFrames(frames[0]?.tick ?? 0, frames.at(-1)?.tick ?? 0) < this.required;
  }

  /** Queues a frame, to which the caller adds the objects. */
  hold({ tick, inputs }: Pick<SequenceFrame, 'tick'> & { readonly inputs: unknown }): HeldFrame {
    if (inputs) this.usableFrames = lifetimeFrames((this.firstUsableTick ??= tick), tick);
    const frame = { objects: [], lives: [] };
    this.held.push(frame);
    return frame;
  }

  passes(life: Life): boolean {
    return this.keepAll || lifetimeFrames(life.firstTick, life.lastTick) >= this.required;
  }

  /** Emits what is decided among the series' first `complete` frames, which will gain no more objects. */
  release(complete = Infinity): void {
    // Until the usable frames span the minimum, the series itself may turn out too short.
    const mayDrop = this.usableFrames >= this.required;
    while (this.held.length > 0 && this.emitted < complete) {
      const { lives } = this.held[0];
      for (; this.decided < lives.length; this.decided++) {
        const life = lives[this.decided];
        if (!this.passes(life) && !(life.ended && mayDrop)) return;
      }
      this.emitOldest();
    }
  }

  finish(): void {
    if (this.usableFrames > 0 && this.usableFrames < this.required) {
      this.keepAll = true;
      this.context.warn(
        `The series spans ${this.usableFrames} usable frame${this.usableFrames === 1 ? '' : 's'}, fewer than ` +
          `minLifetime (${this.required} frames), so every detection is kept, short-lived noise included.`,
      );
    }
    while (this.held.length > 0) this.emitOldest();
  }

  private emitOldest(): void {
    const [{ objects, lives }] = this.held.splice(0, 1);
    this.emitted++;
    this.decided = 0;
    this.context.emit(objects.filter((_, index) => this.passes(lives[index])));
  }
}
