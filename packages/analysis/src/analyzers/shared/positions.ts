// The positions that motion is measured on, gathered once in each frame for all analyzers.
import type { DetectionArrays, FrameRow } from '@mbptrack/core/plugin';

/** An x and a y for some tracks of one frame, by ascending particle. */
export interface Vectors {
  readonly time: number;
  readonly particles: Int32Array;
  readonly x: Float64Array;
  readonly y: Float64Array;
}

/** A filled position is not a measurement, and the edge distorts a centroid. */
export function isTrusted({ filled, edge, x, y }: DetectionArrays, row: number): boolean {
  return !filled[row] && !edge[row] && Number.isFinite(x[row] + y[row]);
}

export function rowsWhere(arrays: DetectionArrays, holds: typeof isTrusted): Int32Array {
  const rows = new Int32Array(arrays.count);
  let count = 0;
  for (let row = 0; row < rows.length; row++) if (holds(arrays, row)) rows[count++] = row;
  return rows.subarray(0, count);
}

export function vectorsAt({ time, arrays }: FrameRow, rows: Int32Array): Vectors {
  const { length } = rows;
  const [particles, x, y] = [new Int32Array(length), new Float64Array(length), new Float64Array(length)];
  for (let i = 0; i < length; i++) {
    particles[i] = arrays.particle[rows[i]];
    x[i] = arrays.x[rows[i]];
    y[i] = arrays.y[rows[i]];
  }
  return { time, particles, x, y };
}

/** Rounds positions as detections.csv does, so that `stats` and `revise` see the same motion as the run did. */
export function roundPositions(axis: Float64Array): Float64Array {
  for (let i = 0; i < axis.length; i++) axis[i] = Math.round(1000 * axis[i]) / 1000;
  return axis;
}

export class TrackFinder {
  private particles: Int32Array = new Int32Array(0);
  /** The indices are kept by particle. What earlier frames left there fails the check in `indexOf`. */
  private indices = new Int32Array(0);
  private pairs = new Int32Array(0);

  set({ particles }: Pick<Vectors, 'particles'>): void {
    this.particles = particles;
    const highest = particles.at(-1) ?? 0;
    if (highest >= this.indices.length) this.indices = new Int32Array(2 * highest + 1024);
    for (let i = 0; i < particles.length; i++) this.indices[particles[i]] = i;
  }

  /** Returns −1 for a track that is not in the frame. */
  indexOf(particle: number): number {
    if (particle >= this.indices.length) return -1;
    const index = this.indices[particle];
    return index < this.particles.length && this.particles[index] === particle ? index : -1;
  }

  /** Lists, for each of some tracks that is in the frame, its index among those and then here. The next call reuses the array. */
  pairsWith(earlier: Int32Array): Int32Array {
    if (2 * earlier.length + 2 > this.pairs.length) this.pairs = new Int32Array(4 * earlier.length + 2);
    const { pairs, indices, particles } = this;
    let end = 0;
    for (let i = 0; i < earlier.length && particles.length > 0; i++) {
      const index = Math.min(earlier[i] < indices.length ? indices[earlier[i]] : 0, particles.length - 1);
      pairs[end] = i;
      pairs[end + 1] = index;
      // Which tracks have ended cannot be predicted, so this avoids a branch.
      const difference = particles[index] ^ earlier[i];
      end += ((difference - 1) >> 31) & 2;
    }
    return pairs.subarray(0, end);
  }
}

export class TrustedPositions {
  /** The current frame's trusted rows. */
  rows: Int32Array = new Int32Array(0);
  latest: Vectors | undefined;
  readonly finder = new TrackFinder();

  frame(frame: FrameRow): void {
    this.rows = rowsWhere(frame.arrays, isTrusted);
    this.latest = frame.arrays.count > 0 ? vectorsAt(frame, this.rows) : undefined;
    if (!this.latest) return;
    [this.latest.x, this.latest.y].forEach(roundPositions);
    this.finder.set(this.latest);
  }
}
