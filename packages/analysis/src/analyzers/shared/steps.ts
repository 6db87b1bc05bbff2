import type { FrameRow, SharedContext } from '@mbptrack/core/plugin';
import { destretchingOf } from './destretching.js';
import { Jumps } from './jumps.js';
import { Patches } from './patches.js';
import { TrackFinder, TrustedPositions, type Vectors } from './positions.js';

/** Velocities in px per cadence. `time` is the middle of their step. */
export interface Velocities extends Vectors {
  /** The step's true length of time, in cadences. */
  readonly lag: number;
  readonly endX: Float64Array;
  readonly endY: Float64Array;
  readonly patches: Int8Array;
  /** Steps of one track with no jump between them have the same leg. That of a jump is NaN, which equals none. */
  readonly legs: Float64Array;
  /** The chance that both positions are of a real point. An empty cell, or one that is no probability, counts as 1. */
  readonly confidences: Float64Array;
  /** What destretching added to the step's two positions: x and y at its start, then at its end. */
  readonly destretching: readonly Float64Array[];
}

/** It is rounded as in detections.csv, and is never 0, so that every table has a speed. */
const asProbability = (cell: number): number =>
  cell >= 0 ? Math.min(Math.round(1e4 * cell) / 1e4 || 1e-4, 1) : 1;

/** Turns frames into the velocities between trusted positions one cadence apart. */
export class Steps {
  /** The steps that end in the current frame, if there are any. */
  latest: Velocities | undefined;
  readonly finder = new TrackFinder();
  private previous: Vectors | undefined;
  private destretching: Float64Array[] = [];
  private confidences = new Float64Array(0);
  private readonly jumps = new Jumps();
  private readonly patches: Patches;
  private readonly positions: TrustedPositions;

  constructor(private readonly context: SharedContext) {
    this.patches = context.shared(Patches);
    this.positions = context.shared(TrustedPositions);
  }

  frame(frame: FrameRow): void {
    this.latest = undefined;
    const { latest: now, rows, finder } = this.positions;
    if (!now) return;
    const then = this.previous;
    const lag = frame.time - (then?.time ?? NaN);
    // A frame within half a cadence of the last is passed over, and the next step spans it.
    if (Math.round(lag) === 0) return;
    this.previous = now;
    const atStart = this.destretching;
    const atEnd = (this.destretching = destretchingOf(frame, rows, this.context));
    const [before, column] = [this.confidences, frame.arrays.column('confidence')];
    this.confidences = new Float64Array(rows.length);
    for (let i = 0; i < rows.length; i++) this.confidences[i] = asProbability(column[rows[i]]);
    const { legs: legOf, hasJumped } = this.jumps.add(now);
    if (!then || Math.round(lag) !== 1) return;
    const continued = new Int32Array(then.particles.length);
    let length = 0;
    for (let i = 0; i < continued.length; i++)
      if (finder.indexOf(then.particles[i]) >= 0) continued[length++] = then.particles[i];
    const particles = continued.subarray(0, length);
    const [x, y, endX, endY, legs, confidences, ...destretching] = Array.from(
      { length: 10 },
      () => new Float64Array(particles.length),
    );
    for (let i = 0, count = 0; count < particles.length; i++) {
      const j = finder.indexOf(then.particles[i]);
      if (j < 0) continue;
      x[count] = ((endX[count] = now.x[j]) - then.x[i]) / lag;
      y[count] = ((endY[count] = now.y[j]) - then.y[i]) / lag;
      legs[count] = hasJumped[j] ? NaN : legOf[j];
      confidences[count] = before[i] * this.confidences[j];
      for (let axis = 0; axis < 2; axis++) {
        destretching[axis][count] = atStart[axis][i];
        destretching[2 + axis][count] = atEnd[axis][j];
      }
      count++;
    }
    const patches = this.patches.ofParticles(particles);
    this.latest = {
      time: then.time + lag / 2,
      lag,
      particles,
      x,
      y,
      endX,
      endY,
      patches,
      legs,
      confidences,
      destretching,
    };
    this.finder.set(this.latest);
  }
}
