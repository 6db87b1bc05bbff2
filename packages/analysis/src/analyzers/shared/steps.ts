import type { DetectionRow, FrameRow } from '@mbptrack/core/plugin';

/** An x and a y for some tracks of one frame, by ascending particle. */
export interface Vectors {
  readonly tick: number;
  readonly particles: Int32Array;
  readonly x: Float64Array;
  readonly y: Float64Array;
}

/** A filled position is not a measurement, and the edge distorts a centroid. */
export function isTrusted({ filled, edge, x, y }: DetectionRow): boolean {
  return !filled && !edge && Number.isFinite(x + y);
}

export function positionsIn({ tick, detections }: FrameRow): Vectors {
  const trusted = detections.filter(isTrusted);
  const { length } = trusted;
  const positions = {
    tick,
    particles: new Int32Array(length),
    x: new Float64Array(length),
    y: new Float64Array(length),
  };
  trusted.forEach(({ particle, x, y }, i) => {
    positions.particles[i] = particle;
    positions.x[i] = x;
    positions.y[i] = y;
  });
  return positions;
}

/** Visits the tracks that are in both, with their index in each. */
export function forEachShared(then: Vectors, now: Vectors, visit: (i: number, j: number) => void): void {
  const [before, after] = [then.particles, now.particles];
  for (let i = 0, j = 0; i < before.length && j < after.length;) {
    if (before[i] < after[j]) i++;
    else if (before[i] > after[j]) j++;
    else visit(i++, j++);
  }
}

/** Velocities in px per cadence, at the middle of their step. */
export interface Velocities extends Vectors {
  /** The step's true length of time, in cadences. */
  readonly lag: number;
}

/** Turns frames into the velocities between trusted positions one cadence apart. */
export class Steps {
  private previous: Vectors | undefined;

  next(frame: FrameRow): Velocities | undefined {
    if (frame.detections.length === 0) return undefined;
    const then = this.previous;
    const lag = frame.tick - (then?.tick ?? NaN);
    // A frame within half a cadence of the last is passed over, and the next step spans it.
    if (Math.round(lag) === 0) return undefined;
    const now = (this.previous = positionsIn(frame));
    if (!then || Math.round(lag) !== 1) return undefined;
    const [particles, x, y]: number[][] = [[], [], []];
    forEachShared(then, now, (i, j) => {
      particles.push(now.particles[j]);
      x.push((now.x[j] - then.x[i]) / lag);
      y.push((now.y[j] - then.y[i]) / lag);
    });
    const tick = then.tick + lag / 2;
    return {
      tick,
      lag,
      particles: new Int32Array(particles),
      x: new Float64Array(x),
      y: new Float64Array(y),
    };
  }
}
