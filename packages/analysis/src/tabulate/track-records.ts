import type { Detection, DetectionArrays } from '@mbptrack/core';
import { Fate } from './fate.js';

type Numbers = Int8Array | Int32Array | Float32Array | Float64Array;

/** A copy of the array with room for `length` values. */
export function widened<Kind extends Numbers>(array: Kind, length: number): Kind {
  const wider = new (array.constructor as new (length: number) => Kind)(length);
  wider.set(array);
  return wider;
}

/** Running totals of every track, indexed by particle. A frame is given by its index among the usable ones. */
export class TrackRecords {
  /** One more than the highest particle. */
  end = 1;
  rows = new Int32Array(0);
  filledRows = new Int32Array(0);
  first = new Int32Array(0);
  last = new Int32Array(0);
  /** The most usable frames in a row that missed the track. */
  longestGap = new Int32Array(0);
  firstMeasured = new Int32Array(0);
  lastMeasured = new Int32Array(0);
  /** The first and the latest measured position. */
  startX = new Float64Array(0);
  startY = new Float64Array(0);
  x = new Float64Array(0);
  y = new Float64Array(0);
  /** The same two, with the image's motion taken out. */
  steadyStartX = new Float64Array(0);
  steadyStartY = new Float64Array(0);
  steadyX = new Float64Array(0);
  steadyY = new Float64Array(0);
  pathPx = new Float64Array(0);
  peakSpeed = new Float32Array(0);
  polarity = new Int8Array(0);
  beginning = new Int8Array(0);
  ending = new Int8Array(0);
  /** The other track of each end's event, or 0. */
  beganWith = new Int32Array(0);
  endedWith = new Int32Array(0);

  /** `times` is the list, still growing, of the usable frames' times. */
  constructor(private readonly times: readonly number[]) {}

  get capacity(): number {
    return this.rows.length;
  }

  reserve(particle: number): void {
    this.end = Math.max(this.end, particle + 1);
    if (particle < this.capacity) return;
    const length = Math.ceil(1.5 * particle) + 1024;
    for (const [name, value] of Object.entries(this)) {
      if (ArrayBuffer.isView(value)) Object.assign(this, { [name]: widened(value as Numbers, length) });
    }
  }

  *particles(): Generator<number> {
    for (let particle = 1; particle < this.end; particle++) if (this.rows[particle] > 0) yield particle;
  }

  /** `steady` has the detection's position without the image's motion in the given row. */
  add(
    { particle, x, y, polarity, filled }: Detection,
    steady: DetectionArrays,
    row: number,
    frame: number,
  ): void {
    const measuredBefore = this.rows[particle] - this.filledRows[particle];
    if (this.rows[particle]++ === 0) {
      this.first[particle] = frame;
      this.polarity[particle] = polarity;
    } else {
      this.longestGap[particle] = Math.max(this.longestGap[particle], frame - this.last[particle] - 1);
    }
    this.last[particle] = frame;
    this.ending[particle] = Fate.series;
    this.endedWith[particle] = 0;
    if (filled) this.filledRows[particle]++;
    if (measuredBefore === 0) {
      this.startX[particle] = x;
      this.startY[particle] = y;
      this.steadyStartX[particle] = steady.x[row];
      this.steadyStartY[particle] = steady.y[row];
      this.firstMeasured[particle] = frame;
    } else if (filled) {
      // A fill sits where the object was, not where it is.
      return;
    } else {
      const then = this.times[this.lastMeasured[particle]];
      const now = this.times[frame];
      const dx = steady.x[row] - this.steadyX[particle];
      const dy = steady.y[row] - this.steadyY[particle];
      const step = Math.sqrt(dx * dx + dy * dy);
      this.pathPx[particle] += step;
      if (now > then) this.peakSpeed[particle] = Math.max(this.peakSpeed[particle], step / (now - then));
    }
    this.x[particle] = x;
    this.y[particle] = y;
    this.steadyX[particle] = steady.x[row];
    this.steadyY[particle] = steady.y[row];
    this.lastMeasured[particle] = frame;
  }
}
