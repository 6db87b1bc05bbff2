import type { FrameRow } from '@mbptrack/core/plugin';
import { median } from '@mbptrack/kernels';
import { LAGS } from '../shared/displacements.js';
import { fitWithOffset, isValidFit, LEAST_LAGS, type MsdPoint } from '../shared/power-law.js';
import { isTrusted } from '../shared/positions.js';

/** A track that has been missed for this many frames is taken as ended, and its positions are freed. */
const MAX_MISSED = 64;
const MOST_POSITIONS = 1024;
/** Longer lags have too few independent pairs in one track. */
const SHARE_OF_LIFE = 0.25;

interface Path {
  /** Holds the time, x and y of each position. */
  readonly values: number[];
  lastSeen: number;
}

/** Gives the pairs, their mean lag, its variance and the MSD, for each lag that has any. */
function msdOf({ values }: Path): number[] {
  const longest = Math.max(LEAST_LAGS, SHARE_OF_LIFE * (values[values.length - 3] - values[0]));
  const curve: number[] = [];
  for (const wanted of LAGS) {
    if (wanted > longest) break;
    let pairs = 0,
      lags = 0,
      lagSquares = 0,
      squares = 0;
    for (let i = 0, j = 0; i < values.length; i += 3) {
      while (j < values.length && values[j] - values[i] < wanted - 0.5) j += 3;
      if (j === values.length) break;
      const lag = values[j] - values[i];
      if (lag >= wanted + 0.5) continue;
      pairs++;
      lags += lag;
      lagSquares += lag * lag;
      squares += (values[j + 1] - values[i + 1]) ** 2 + (values[j + 2] - values[i + 2]) ** 2;
    }
    if (squares > 0)
      curve.push(pairs, lags / pairs, lagSquares / pairs - (lags / pairs) ** 2, squares / pairs);
  }
  return curve;
}

function unpack(packed: Float32Array): MsdPoint[] {
  const points: MsdPoint[] = [];
  for (let at = 0; at < packed.length; at += 4)
    points.push({ pairs: packed[at], lag: packed[at + 1], lagVariance: packed[at + 2], msd: packed[at + 3] });
  return points;
}

/** Keeps the MSD curve of each long track until the run's centroid noise is known. */
export class TrackIndices {
  private readonly living = new Map<number, Path>();
  private readonly curves = new Map<number, Float32Array>();
  private frames = 0;

  constructor(readonly leastPositions: number) {}

  add({ time, arrays }: FrameRow): void {
    if (arrays.count === 0) return;
    this.frames++;
    for (let i = 0; i < arrays.count; i++) {
      if (!isTrusted(arrays, i)) continue;
      let path = this.living.get(arrays.particle[i]);
      if (!path) this.living.set(arrays.particle[i], (path = { values: [], lastSeen: 0 }));
      path.lastSeen = this.frames;
      if (path.values.length < 3 * MOST_POSITIONS) path.values.push(time, arrays.x[i], arrays.y[i]);
    }
    if (this.frames % (MAX_MISSED / 4) === 0) this.closeUnseenSince(this.frames - MAX_MISSED);
  }

  /** The index of each long track, or NaN where no power law fits. The arguments are the whole run's. */
  *indices(
    runOffset: number,
    [first, second]: readonly MsdPoint[],
  ): Generator<[particle: number, index: number]> {
    this.closeUnseenSince(Infinity);
    // The run's noise is a mean that a few faint tracks raise. Taking it from every track would steepen most.
    const growth = (second.msd - runOffset) / (first.msd - runOffset);
    const offsets = [...this.curves.values()].map((packed) => {
      const [one, two] = unpack(packed);
      const isAlike = Math.abs(one.lag - first.lag) < 0.5 && Math.abs(two.lag - second.lag) < 0.5;
      return isAlike && growth > 1 ? (growth * one.msd - two.msd) / (growth - 1) : NaN;
    });
    const typical = median(offsets);
    const offset = Number.isNaN(typical) ? runOffset : Math.max(Math.min(0, runOffset), typical);
    for (const [particle, packed] of this.curves) {
      const law = fitWithOffset(unpack(packed), offset);
      yield [particle, isValidFit(law) ? law.index : NaN];
    }
  }

  private closeUnseenSince(frame: number): void {
    for (const [particle, path] of this.living) {
      if (path.lastSeen >= frame) continue;
      this.living.delete(particle);
      const curve = path.values.length >= 3 * this.leastPositions ? msdOf(path) : [];
      if (curve.length >= 4 * LEAST_LAGS && !this.curves.has(particle))
        this.curves.set(particle, new Float32Array(curve));
    }
  }
}
