// A velocity whose correlation decays exponentially, seen as steps between noisy positions.
import { minimumOf } from '../shared/minimum.js';
import type { Covariance } from './covariances.js';

export interface Exponential {
  /** The e-folding time, in cadences. */
  readonly time: number;
  /** Of the velocity at an instant, both axes together. */
  readonly variance: number;
  /** The centroid's variance on each axis, in px². */
  readonly noise: number;
}

/** In cadences. A velocity that is forgotten sooner makes a random walk, whatever its time. */
export const SHORTEST_RESOLVED = 0.5;
const TIME_RANGE = [0.02, 1e4] as const;
const LEAST_LAGS = 4;
/** Beyond so many correlation times, the curve holds slow flows and scatter rather than the decay. */
const TIMES_FITTED = 3;
const SEARCH_POINTS = 14;

/** The correlation of two steps, each of which averages the velocity over one cadence. */
export function stepCorrelation(lag: number, time: number): number {
  const lost = -Math.expm1(-1 / time);
  return lag === 0 ? 2 * time * (1 - time * lost) : (time * lost) ** 2 * Math.exp(-(lag - 1) / time);
}

function fitAtTime(points: readonly Covariance[], time: number): Exponential & { misfit: number } {
  let [mm, mn, nn, mv, nv, vv] = [0, 0, 0, 0, 0, 0];
  for (const { lag, pairs, value, noiseGain } of points) {
    // The curve is symmetric, so every lag but 0 stands twice. With these weights the noise's scatter cancels.
    const [weight, model] = [lag === 0 ? pairs / 2 : pairs, stepCorrelation(lag, time)];
    mm += weight * model * model;
    mn += weight * model * noiseGain;
    nn += weight * noiseGain * noiseGain;
    mv += weight * model * value;
    nv += weight * noiseGain * value;
    vv += weight * value * value;
  }
  const free = Math.max(0, (nv * mm - mv * mn) / (nn * mm - mn * mn));
  const variance = Math.max(0, (mv - free * mn) / mm);
  const noise = variance > 0 ? free : Math.max(0, nv / nn);
  return { time, variance, noise, misfit: vv - variance * mv - noise * nv };
}

/** Weighted least squares. A coarse search comes first, since noisy curves have several minima. */
function fitExponential(points: readonly Covariance[]): Exponential {
  const misfit = (logTime: number): number => fitAtTime(points, Math.exp(logTime)).misfit;
  const [low, high] = TIME_RANGE.map(Math.log);
  const step = (high - low) / SEARCH_POINTS;
  const misfits = Array.from({ length: SEARCH_POINTS + 1 }, (_, i) => misfit(low + i * step));
  const best = low + step * misfits.indexOf(Math.min(...misfits));
  return fitAtTime(
    points,
    Math.exp(minimumOf(misfit, Math.max(low, best - step), Math.min(high, best + step))),
  );
}

export interface Fitter {
  readonly lastLag: number;
  /** Fits the same lags of another curve, as a jackknife needs. */
  lawOf(curve: readonly Covariance[]): Exponential;
}

/** Undefined when the curve has too few lags. */
export function exponentialFitter(curve: readonly Covariance[]): Fitter | undefined {
  if (curve.length < LEAST_LAGS) return undefined;
  let [lastLag, time] = [curve.length - 1, NaN];
  for (let round = 0; round < 3; round++) {
    ({ time } = fitExponential(curve.slice(0, lastLag + 1)));
    lastLag = Math.min(curve.length - 1, Math.max(LEAST_LAGS, Math.ceil(TIMES_FITTED * time)));
  }
  const fitted = (some: readonly Covariance[]): Covariance[] =>
    some.filter(({ lag, pairs }) => lag <= lastLag && pairs > 0);
  // A time that is not resolved would only trade against the noise, so it is held at none.
  const isResolved = time >= SHORTEST_RESOLVED;
  return {
    lastLag,
    lawOf: (some) => (isResolved ? fitExponential(fitted(some)) : fitAtTime(fitted(some), TIME_RANGE[0])),
  };
}
