// Anomalous diffusion: a power law plus an offset, fitted to the mean squared displacement by weighted least squares.
// Centroid noise makes the offset positive, and the blur of a long exposure makes it negative (Berglund 2010).
import { minimumOf } from './minimum.js';

export interface MsdPoint {
  readonly pairs: number;
  /** The mean and the variance of the pairs' true lags, in cadences. */
  readonly lag: number;
  readonly lagVariance: number;
  readonly msd: number;
}

/** MSD = amplitude × lag^index + offset. */
export interface PowerLaw {
  readonly index: number;
  readonly amplitude: number;
  readonly offset: number;
}

const INDEX_RANGE = [0.1, 3] as const;
/** Over the shortest lags, nothing moves faster than in a straight line, and a flatter curve is noise. */
const SHORT_INDEX_RANGE = [0.5, 2] as const;
/** A fit needs one more lag than the law has parameters. */
export const LEAST_LAGS = 4;

/** The mean of lag^index over a point's pairs, to second order in their spread. `spread` is their relative variance. */
function meanPower(logLag: number, spread: number, index: number): number {
  return Math.exp(index * logLag) * (1 + (index * (index - 1) * spread) / 2);
}

export function valueAt(law: PowerLaw, point: MsdPoint): number {
  return (
    law.amplitude * meanPower(Math.log(point.lag), point.lagVariance / point.lag ** 2, law.index) + law.offset
  );
}

type OffsetRange = readonly [least: number, most: number];

/** Weighted least squares, by a search over the index. It runs for every long track, so it has plain loops. */
class IndexSearch {
  offset = NaN;
  amplitude = NaN;
  /** Each point has the logarithm of its lag, its spread, its MSD, its weight, and room for its mean power. */
  private readonly values: number[] = [];

  constructor(
    points: readonly MsdPoint[],
    private readonly offsets: OffsetRange,
  ) {
    // Overlapping pairs repeat each other, so a point's relative variance goes as lag / pairs.
    for (const { pairs, lag, lagVariance, msd } of points)
      this.values.push(Math.log(lag), lagVariance / (lag * lag), msd, pairs / lag / (msd * msd), NaN);
  }

  /** Fits the offset and the amplitude at one index. */
  misfitAt(index: number): number {
    const { values, offsets } = this;
    let w = 0,
      wx = 0,
      wy = 0,
      wxx = 0,
      wxy = 0;
    for (let at = 0; at < values.length; at += 5) {
      const x = (values[at + 4] = meanPower(values[at], values[at + 1], index));
      const y = values[at + 2];
      const weight = values[at + 3];
      w += weight;
      wx += weight * x;
      wy += weight * y;
      wxx += weight * x * x;
      wxy += weight * x * y;
    }
    this.offset = Math.min(
      offsets[1],
      Math.max(offsets[0], (wy * wxx - wx * wxy) / (w * wxx - wx * wx) || 0),
    );
    this.amplitude = (wxy - this.offset * wx) / wxx;
    let misfit = 0;
    for (let at = 0; at < values.length; at += 5)
      misfit += values[at + 3] * (this.amplitude * values[at + 4] + this.offset - values[at + 2]) ** 2;
    return misfit;
  }
}

function fit(
  points: readonly MsdPoint[],
  [low, high]: readonly number[],
  offsets: OffsetRange,
  steps?: number,
): PowerLaw {
  const search = new IndexSearch(points, offsets);
  const index = minimumOf((tried) => search.misfitAt(tried), low, high, steps);
  search.misfitAt(index);
  return { index, offset: search.offset, amplitude: search.amplitude };
}

/** The index is good to 0.00002, which is all that one track can use. */
export function fitWithOffset(points: readonly MsdPoint[], offset: number): PowerLaw {
  return fit(points, INDEX_RANGE, [offset, offset], 24);
}

/** A law without motion, or one held at a limit of the index, describes nothing. */
export function isValidFit({ amplitude, index }: PowerLaw, extraIndex = 0): boolean {
  return amplitude > 0 && index > INDEX_RANGE[0] + 1e-3 && index < INDEX_RANGE[1] + extraIndex - 1e-3;
}

/** How many of the first points give the noise: enough for the curve to double, so that motion shows in them. */
export function shortLags(points: readonly MsdPoint[]): number {
  const doubled = points.findIndex(({ msd }) => msd >= 2 * points[0].msd);
  return doubled < 0 ? points.length : Math.max(LEAST_LAGS, doubled + 1);
}

/**
 * The offset comes from the first `short` points alone. Real curves bend from straight motion towards diffusion,
 * and one law through all of them would trade that bend against the noise. `extraIndex` raises the highest index
 * allowed, since a pair can part faster than one point travels.
 */
export function fitPowerLaw(
  points: readonly MsdPoint[],
  short: number,
  leastOffset: number,
  extraIndex = 0,
): PowerLaw {
  const [ofShort, ofAll] = [SHORT_INDEX_RANGE, INDEX_RANGE].map(([low, high]) => [low, high + extraIndex]);
  const { offset } = fit(points.slice(0, short), ofShort, [leastOffset, Infinity]);
  return fit(points, ofAll, [offset, offset]);
}
