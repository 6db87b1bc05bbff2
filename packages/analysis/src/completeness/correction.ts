// Figures of the points on the Sun, from the fitted population. The errors come from a Bayesian bootstrap over the real
// tracks and the artificial points, from the false share, and from the differences between the assumed shapes.
import { logistic, logit } from '@mbptrack/kernels';
import { Random } from '@mbptrack/simulator';
import type { Estimate } from '../analyzers/sections.js';
import { minimumOf } from '../analyzers/shared/minimum.js';
import { sumOf, type Evidence, type Outcome, type RealTrack, type TestPoint } from './evidence.js';
import {
  coordinatesOf,
  dot,
  fitShape,
  meanMoments,
  momentsLike,
  precisionOf,
  SHAPE_ODDS,
  SHAPES,
  termsAt,
} from './population-fit.js';
import type { Coordinates, Fit, FitData } from './population-fit.js';

/** In pixels and cadences. `count` and `speed` are factors on the summary's density and rms speed less noise. */
type Figures = Record<'count' | 'fwhm' | 'area' | 'lifetime' | 'speed', number>;

export interface Correction {
  readonly figures: Record<keyof Figures, Estimate>;
  /** Parallel to the artificial points. They add up to 1, and are 0 under the least height. */
  readonly weights: readonly number[];
  readonly falseShare: Estimate;
  /** The share of the population's rows that the trials found, fading included. */
  readonly foundShare: number;
  /** The lifetime that the pipeline gives to the population, over the true one. */
  readonly lifetimeRatio: number;
  /** The share of the population between two widths in pixels. */
  shareBetween(from: number, to: number): number;
}

const RESAMPLES = 24;
const MOST_END_WEIGHT = 30;
/** A shape whose χ² is within this of the best adds its whole deviation to the error, up to a share of the figure. */
const [ALLOWED_MISFIT, MOST_BY_SHAPE] = [4, 0.3];
/** The data cannot tell how many points live less than this. They count half, and wholly or not at all in a resample. */
const BRIEF_S = 65;
const STEPS = { first: 15, resampled: 3 };
/** Relative errors for what no resampling shows: real points differ from the artificial in profile, place and motion. */
const SYSTEMATIC: Figures = { count: 0.05, fwhm: 0.035, area: 0.15, lifetime: 0.1, speed: 0.06 };

/** A sum in the middle of a point's life, and near its birth and death. */
type ByPhase = readonly [middle: number, nearEnd: number];

function totalsOf({
  outcomes,
}: TestPoint): Record<'rows' | 'found' | 'trackEnds' | 'area' | 'outlined', ByPhase> {
  const byPhase = (valueOf: (outcome: Outcome) => number): ByPhase => [
    sumOf(outcomes, (outcome) => (outcome.nearEnd ? 0 : valueOf(outcome))),
    sumOf(outcomes, (outcome) => (outcome.nearEnd ? valueOf(outcome) : 0)),
  ];
  return {
    rows: byPhase(() => 1),
    found: byPhase(({ found }) => (found ? 1 : 0)),
    trackEnds: byPhase(({ trackEnds }) => trackEnds),
    area: byPhase(({ found }) => found?.areaPx || 0),
    outlined: byPhase(({ found }) => (found?.areaPx ? 1 : 0)),
  };
}

/** The real tracks' sums over their true rows, after `shift` is added to the log odds of each row. */
function realSums(
  tracks: readonly RealTrack[],
  shift: number,
): Record<'rows' | 'ends' | 'area' | 'outlined', number>[] {
  return tracks.map(({ rows, ends }) => {
    const chances = rows.map(({ chance }) => shifted(chance, shift));
    const count = sumOf(chances, (chance) => chance);
    const area = sumOf(rows, ({ areaPx }, i) => chances[i] * areaPx || 0);
    const outlined = sumOf(rows, ({ areaPx }, i) => (areaPx ? chances[i] : 0));
    return { rows: count, ends: (ends * count) / rows.length, area, outlined };
  });
}

const shifted = (chance: number, shift: number): number =>
  chance > 0 && chance < 1 ? logistic(logit(chance) + shift) : chance;

export function correct(evidence: Evidence, leastInRms: number, seed: number): Correction {
  const { points, tracks, falseShare, rows: allRows } = evidence;
  const falseAt = (shift: number, rows = allRows): number =>
    1 - sumOf(rows, ({ chance }) => shifted(chance, shift)) / rows.length;
  const { share: measured } = falseShare;
  const uncertain = allRows.filter(({ chance }) => chance > 0 && chance < 1);
  const shift =
    measured === undefined ? 0 : minimumOf((at) => Math.abs(falseAt(at, uncertain) - measured), -12, 12, 20);
  const momentsOf = momentsLike(allRows);
  const realMoments = tracks.map(({ rows }) => momentsOf(rows, ({ chance }) => shifted(chance, shift)));
  const precision = precisionOf(realMoments, 1 + (4 * tracks.length) / points.length);
  const totals = points.map(totalsOf);
  const KEYS = ['rows', 'found', 'trackEnds', 'area', 'outlined'] as const;
  const columns = Object.fromEntries(
    KEYS.map((key) => [key, [0, 1].map((phase) => totals.map((total) => total[key][phase]))]),
  );
  const hasLives = Boolean(
    evidence.summary.lifetime?.turnoverFrames ?? evidence.summary.lifetime?.lowerLimitFrames,
  );
  const isBrief = points.map(
    ({ ends, outcomes }) => ends === 2 && outcomes.length * (evidence.summary.cadenceS ?? NaN) < BRIEF_S,
  );
  const counted = points.map(({ heightInRms }) => Number(heightInRms >= leastInRms));

  /** `real` holds the real tracks' totals, and `endWeight` in the result says how much more often the Sun's points end. */
  const figuresOf = (
    weights: readonly number[],
    real: ReturnType<typeof realSums>[number],
  ): Figures & { endWeight: number; foundShare: number } => {
    const [rows, found, trackEnds, area, outlined] = KEYS.map((key) =>
      columns[key].map((column) => dot(weights, column)),
    );
    // A shorter life spends more of its time near its ends. This weight makes the found tracks end as often as the real.
    const rate = real.ends / real.rows;
    const nearEndWeight = Math.max(0, rate * found[0] - trackEnds[0]);
    const middleWeight = trackEnds[1] - rate * found[1];
    const endWeight = hasLives
      ? Math.min(MOST_END_WEIGHT, nearEndWeight / Math.max(0, middleWeight)) || 0
      : 1;
    const mixed = ([middle, nearEnd]: readonly number[]): number => middle + endWeight * nearEnd;
    const over = (valueOf: (point: TestPoint) => number): number =>
      sumOf(points, (point, i) => counted[i] * weights[i] * mixed(totals[i].rows) * valueOf(point));
    const motion = (key: keyof TestPoint['motion']): number =>
      sumOf(points, (point, i) => weights[i] * point.motion[key]);
    const [above, scale] = [over(() => 1), real.rows / mixed(found)];
    const ends = nearEndWeight * sumOf(points, (point, i) => weights[i] * point.ends);
    // What the fit leaves unexplained of the real outlines' area is taken as elongation.
    const outlines = real.area / real.outlined / (mixed(area) / mixed(outlined));
    return {
      count: (scale * above) / (evidence.passes * allRows.length),
      fwhm: over(({ widthPx }) => widthPx) / above,
      area: (outlines * over(({ widthPx, elongation }) => (Math.PI / 4) * widthPx ** 2 * elongation)) / above,
      lifetime: (2 * evidence.cadencesPerFrame * (middleWeight * rows[0] + nearEndWeight * rows[1])) / ends,
      speed: Math.sqrt(motion('trueProduct') / motion('trues') / (motion('foundProduct') / motion('founds'))),
      endWeight,
      foundShare: sumOf(totals, (total, i) => counted[i] * weights[i] * mixed(total.found)) / above,
    };
  };
  const realTotals = (
    sums: ReturnType<typeof realSums>,
    weights: readonly number[],
  ): (typeof sums)[number] => {
    const total = (key: keyof (typeof sums)[number]): number =>
      sumOf(sums, (track, i) => weights[i] * track[key]);
    return { rows: total('rows'), ends: total('ends'), area: total('area'), outlined: total('outlined') };
  };
  const ones = tracks.map(() => 1);
  const real = realTotals(realSums(tracks, shift), ones);
  const dataFor = (endWeight: number): FitData => ({
    precision,
    target: meanMoments(realMoments, ones),
    points: points.map((point, i) => ({
      rows: totals[i].rows[0] + endWeight * totals[i].rows[1],
      at: coordinatesOf(point, evidence),
      baseWeight: (isBrief[i] ? 0.5 : 1) / point.density,
      moments: momentsOf(
        point.outcomes.flatMap(({ found, nearEnd }) => (found ? [{ ...found, nearEnd }] : [])),
        ({ nearEnd }) => (nearEnd ? endWeight : 1),
      ),
    })),
  });
  const data = dataFor(figuresOf(fitShape(SHAPES[0], dataFor(1), STEPS.first).weights, real).endWeight);
  const fits = SHAPES.map((shape) => fitShape(shape, data, STEPS.first));

  // The likelihoods are tempered, since no shape is the true one.
  const best = Math.min(...fits.map(({ misfit }) => misfit));
  const tempered = (misfit: number): number => Math.exp((best - misfit) / 6);
  const odds = fits.map(({ misfit }, k) => SHAPE_ODDS[k] * tempered(misfit));
  const averaged = <Item>(items: readonly Item[], valueOf: (item: Item, index: number) => number): number =>
    sumOf(items, (item, k) => odds[k] * valueOf(item, k)) / sumOf(odds, (value) => value);
  const results = fits.map(({ weights }) => figuresOf(weights, real));

  const random = new Random(seed);
  const draw = (): number => -Math.log(random.uniform());
  const byFalseShare = [-1, 1].map((side) => realSums(tracks, shift + side * falseShare.error));
  const resamples = Array.from({ length: RESAMPLES }, (_, index) => {
    const byTrack = tracks.map(draw);
    const [sums, briefFactor] = [byFalseShare[index % 2], index < RESAMPLES / 2 ? 0 : 2];
    const target = meanMoments(
      realMoments,
      byTrack.map((weight, i) => (weight * sums[i].rows) / realMoments[i][0] || 0),
    );
    const resampled = {
      precision,
      target,
      points: data.points.map((point, i) => ({
        ...point,
        baseWeight: draw() * (isBrief[i] ? briefFactor : 1) * point.baseWeight,
      })),
    };
    const totalled = realTotals(sums, byTrack);
    return SHAPES.map((shape, k) =>
      figuresOf(fitShape(shape, resampled, STEPS.resampled, fits[k]).weights, totalled),
    );
  });
  const estimate = (key: keyof Figures): Estimate => {
    const value = averaged(results, (result) => result[key]);
    // A lifetime may be endless in a resample, so deviations are bounded.
    const deviation = (other: number): number => Math.min(1, Math.abs(Math.log(other / value))) ** 2;
    const sampling =
      sumOf(resamples, (some) => deviation(averaged(some, (result) => result[key]) || Infinity)) / RESAMPLES;
    const shapes = results.map(
      (result, k) =>
        Math.min(MOST_BY_SHAPE, Math.abs(result[key] / value - 1)) ** 2 *
        Math.min(1, tempered(fits[k].misfit - ALLOWED_MISFIT)),
    );
    return { value, error: value * Math.sqrt(sampling + Math.max(...shapes) + SYSTEMATIC[key] ** 2) };
  };

  const normalised = ({ weights }: Fit): number[] => {
    const sum = sumOf(weights, (weight, i) => counted[i] * weight);
    return weights.map((weight, i) => (counted[i] * weight) / sum);
  };
  const shares = fits.map(normalised);
  const { narrowest, widest, typical, spread } = evidence.widths;
  const grid = Array.from({ length: 60 }, (_, i) => narrowest + ((i + 0.5) * (widest - narrowest)) / 60);
  // The density at a width is summed over the other coordinates of some of the artificial points.
  const curves = SHAPES.map((shape, k) => {
    const densityAt = (at: Coordinates): number => Math.exp(dot(termsAt(shape, at), fits[k].coefficients));
    const some = data.points
      .slice(0, 150)
      .map(({ at }, i) => ({ at, weight: shares[k][i] / densityAt(at) || 0 }));
    return grid.map((width) => {
      const along = Math.log(width / typical) / spread;
      return sumOf(some, ({ at, weight }) => weight * densityAt([along, at[1], at[2], at[3]])) / width;
    });
  });
  const figures = {
    count: estimate('count'),
    fwhm: estimate('fwhm'),
    area: estimate('area'),
    lifetime: estimate('lifetime'),
    speed: estimate('speed'),
  };
  const share = falseAt(shift);
  return {
    figures,
    weights: points.map((_, i) => averaged(shares, (weights) => weights[i])),
    falseShare: {
      value: share,
      error: (falseAt(shift - falseShare.error) - falseAt(shift + falseShare.error)) / 2,
    },
    foundShare: averaged(results, ({ foundShare }) => foundShare),
    lifetimeRatio: (2 * evidence.cadencesPerFrame * real.rows) / real.ends / figures.lifetime.value,
    shareBetween: (from, to) =>
      averaged(curves, (curve) => {
        const step = grid[1] - grid[0];
        const inside = (i: number): number =>
          Math.max(0, Math.min(to, grid[i] + step / 2) - Math.max(from, grid[i] - step / 2)) / step;
        return sumOf(curve, (value, i) => value * inside(i)) / sumOf(curve, (value) => value);
      }),
  };
}
