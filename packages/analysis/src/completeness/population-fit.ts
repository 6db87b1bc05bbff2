// Forward modelling by the method of simulated moments. The artificial points are reweighted (importance sampling)
// until those that were found have the same moments of FWHM, peak and shape as the real objects. In go the
// moments of each point and of each real track; out come the weights, which make the points the Sun's population.
import { HEIGHTS_IN_RMS } from '@mbptrack/simulator';
import { sumOf, type Evidence, type Measures, type TestPoint } from './evidence.js';

/** The logarithms of the width, the height and the elongation, and the lane's brightness, each centred and scaled. */
export type Coordinates = readonly [width: number, height: number, elongation: number, lane: number];
/** A term of the density's logarithm, with the mean and the σ of its coefficient's Gaussian prior. */
type Term = readonly [(at: Coordinates) => number, mean: number, sigma: number];
export type Shape = readonly Term[];

const COMMON: Shape = [
  [([width]) => width, 0, 4],
  [([width]) => width ** 2, -0.7, 0.6],
  [([width, height]) => width * height, 0, 0.3],
  [([, , elongation]) => elongation, -3, 3.5],
  // This coefficient is all but fixed. It keeps the fit from hiding points among the longest, which are seldom found.
  [([, , elongation]) => elongation ** 2, -0.2, 0.01],
  [([, , , lane]) => lane, -0.3, 0.3],
];
const ANY_SLOPE: Term = [([, height]) => height, 0, 4];
const LOG_NORMAL: Shape = [...COMMON, ANY_SLOPE, [([, height]) => height ** 2, -0.8, 0.8]];

/** The assumed distributions. The result is their average, and their differences are part of its error. */
export const SHAPES: readonly Shape[] = [
  LOG_NORMAL,
  // The heights follow a power law with an exponential cut-off: a Schechter function.
  [...COMMON, ANY_SLOPE, [([, height]) => 8 * Math.exp(height / 2), -0.5, 0.7]],
  // The widths may be skewed or have two peaks.
  [...LOG_NORMAL, [([width]) => width ** 3, 0, 0.2], [([width]) => width ** 4, -0.03, 0.08]],
  // The heights do not turn over at the faint end: dN/dh ∝ h^(−1 ± 0.5), with a cut-off at the bright end only.
  [...COMMON, [([, height]) => height, 0, 0.25], [([, height]) => Math.max(0, height - 0.5) ** 2, -0.5, 0.8]],
];
/** The prior odds of the shapes. The last can hide many points under the detection limit, so it counts for less. */
export const SHAPE_ODDS = [1, 1, 1, 0.4];

export function coordinatesOf(point: TestPoint, { signed, widths, rms }: Evidence): Coordinates {
  const { typical } = HEIGHTS_IN_RMS[signed ? 'signed' : 'intensity'];
  const { widthPx, heightInRms, elongation, outcomes } = point;
  const depth = signed ? 0 : (sumOf(outcomes, ({ level }) => level) / outcomes.length - 1) / rms + 1.2;
  return [
    Math.log(widthPx / widths.typical) / widths.spread,
    Math.log(heightInRms / typical) / 0.5,
    Math.log(elongation) / 0.25,
    Math.tanh(depth) / 0.3,
  ];
}

export const termsAt = (shape: Shape, at: Coordinates): number[] => shape.map(([term]) => term(at));

const MOMENTS = 12;
/** Measures are limited softly to this many σ, so that outliers do not rule the higher moments. */
const CLIP_SIGMAS = 2.5;
/** Real points are not quite Gaussian, so no moment is matched more closely than this. */
const MODEL_ERROR = 0.04;
/** The prior on the number N of points is N to minus this power: of two fits, the one that hides fewer is preferred. */
const PARSIMONY = 2;

/**
 * Returns a function that gives a track's moments, times the weight of its rows. The first moment is that weight.
 * They are of the track's mean measures, since a single row cannot tell a faint point from one that fades.
 */
export function momentsLike(
  real: readonly Measures[],
): <Row extends Measures>(rows: readonly Row[], weightOf: (row: Row) => number) => number[] {
  const scaled = (valueOf: (row: Measures) => number): typeof valueOf => {
    const values = real.map(valueOf).filter(Number.isFinite);
    const mean = sumOf(values, (value) => value) / values.length;
    const sigma = Math.sqrt(sumOf(values, (value) => (value - mean) ** 2) / values.length);
    return (row) => CLIP_SIGMAS * Math.tanh((valueOf(row) - mean) / sigma / CLIP_SIGMAS) || 0;
  };
  const measures = [
    scaled((row) => Math.log(row.fwhmPx)),
    scaled((row) => row.peak),
    scaled((row) => Math.log(row.axisRatio)),
    scaled((row) => Math.log(row.areaPx / row.fwhmPx ** 2)),
  ];
  return (rows, weightOf) => {
    const seen = rows.filter(({ peak }) => !Number.isNaN(peak));
    const [w, p, e, a] = measures.map((measure) => sumOf(seen, measure) / seen.length || 0);
    const weight = sumOf(rows, weightOf);
    return [1, w, w * w, w ** 3, w ** 4, p, p * p, p ** 3, w * p, e, a, a * a].map((value) => weight * value);
  };
}

/** The weighted means of the moments over all rows. */
export function meanMoments(sums: readonly (readonly number[])[], weights: readonly number[]): number[] {
  const totals = new Array<number>(MOMENTS).fill(0);
  for (let i = 0; i < sums.length; i++)
    for (let m = 0; m < MOMENTS; m++) totals[m] += weights[i] * sums[i][m];
  return totals.map((total) => total / totals[0] || 0);
}

/** Solves normal equations, each with its right-hand side last, by Gauss-Jordan elimination. */
function solve(rows: number[][]): number[] {
  rows.forEach((pivot, i) => {
    for (const row of rows) {
      const factor = row === pivot ? 0 : row[i] / pivot[i];
      for (let j = i; j < row.length; j++) row[j] -= factor * pivot[j];
    }
  });
  return rows.map((row, i) => row[rows.length] / row[i]);
}

/** The inverse covariance of the real moments, with tracks as the draws. `inflation` adds the artificial points' noise. */
export function precisionOf(tracks: readonly (readonly number[])[], inflation: number): number[][] {
  const mean = meanMoments(
    tracks,
    tracks.map(() => 1),
  );
  const rows = sumOf(tracks, ([count]) => count) || 1;
  const excess = tracks.map((sums) => sums.map((sum, m) => (sum - sums[0] * mean[m]) / rows));
  const floor = MODEL_ERROR ** 2 + 1 / (1 + tracks.length) ** 2;
  const covariance = mean.map((_, m) =>
    mean.map((_, n) => inflation * sumOf(excess, (track) => track[m] * track[n]) + (m === n ? floor : 0)),
  );
  return mean.map((_, m) => solve(covariance.map((row, n) => [...row, Number(m === n)])));
}

export interface Fit {
  readonly coefficients: readonly number[];
  readonly weights: readonly number[];
  /** χ², with the priors' part. */
  readonly misfit: number;
}

export interface FitData {
  readonly points: readonly {
    at: Coordinates;
    moments: readonly number[];
    rows: number;
    baseWeight: number;
  }[];
  readonly target: readonly number[];
  readonly precision: readonly (readonly number[])[];
}

export function dot(a: readonly number[], b: readonly number[]): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** Minimises the misfit by the Levenberg-Marquardt method. */
export function fitShape(
  shape: Shape,
  { points, target, precision }: FitData,
  steps: number,
  start?: Fit,
): Fit {
  const terms = points.map(({ at }) => termsAt(shape, at));
  const [foundRows, laidRows] = [points.map((point) => point.moments[0]), points.map(({ rows }) => rows)];
  const moments = points.map((point) => point.moments);
  const weighted = (vector: readonly number[]): number[] => precision.map((row) => dot(row, vector));
  const evaluate = (coefficients: readonly number[]): Fit & { mean: number[]; residual: number[] } => {
    const weights = points.map(({ baseWeight }, i) => baseWeight * Math.exp(dot(terms[i], coefficients)));
    const mean = meanMoments(moments, weights);
    const residual = mean.map((value, m) => (m === 0 ? 0 : target[m] - value));
    const prior = sumOf(shape, ([, centre, sigma], k) => ((coefficients[k] - centre) / sigma) ** 2);
    const found = dot(weights, foundRows) / dot(weights, laidRows);
    const misfit = dot(residual, weighted(residual)) + prior - 2 * PARSIMONY * Math.log(found || 1);
    return { coefficients, weights, mean, residual, misfit };
  };
  let best = evaluate(start?.coefficients ?? shape.map(([, centre]) => centre));
  for (let step = 0, damping = 0.01; step < steps; step++) {
    const { coefficients, weights, mean, residual } = best;
    const rows = dot(weights, foundRows) || 1;
    const allRows = dot(weights, laidRows);
    const slopes = shape.map(() => new Array<number>(MOMENTS).fill(0));
    moments.forEach((sums, i) => {
      // The count's own slope is always 0, so its place holds that of the logarithm of the share found.
      for (let m = 0; m < (sums[0] > 0 ? MOMENTS : 1); m++) {
        const excess =
          weights[i] *
          (m === 0 ? sums[0] / rows - laidRows[i] / allRows : (sums[m] - sums[0] * mean[m]) / rows);
        for (let k = 0; k < shape.length; k++) slopes[k][m] += terms[i][k] * excess;
      }
    });
    const change = solve(
      shape.map(([, centre, sigma], k) => {
        const row = weighted([0, ...slopes[k].slice(1)]);
        const normal = slopes.map(
          (slope, l) => (dot(row, slope) + (k === l ? sigma ** -2 : 0)) * (k === l ? 1 + damping : 1),
        );
        return [
          ...normal,
          dot(row, residual) + PARSIMONY * slopes[k][0] + (centre - coefficients[k]) / sigma ** 2,
        ];
      }),
    );
    const tried = evaluate(coefficients.map((value, k) => value + change[k]));
    [best, damping] = tried.misfit < best.misfit ? [tried, damping / 4] : [best, 10 * damping];
  }
  return best;
}
