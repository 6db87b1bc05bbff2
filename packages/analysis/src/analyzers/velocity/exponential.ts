// The correlation time of the velocity: a least-squares fit of an Ornstein-Uhlenbeck process, whose correlation
// decays exponentially, to the autocovariance of the steps less noise. Times are in cadences.
import { bestTime, ornsteinUhlenbeckMsd } from '../shared/motion-fit.js';
import type { Covariance } from './covariances.js';

export interface Exponential {
  readonly time: number;
  /** The variance of the velocity at an instant, both axes together. */
  readonly variance: number;
}

export const LEAST_LAGS = 4;
/** Beyond so many correlation times, the curve holds slow flows and scatter rather than the decay. */
const TIMES_FITTED = 3;

/** The covariance of two steps, each of which averages a velocity of unit variance over one cadence. */
export function ornsteinUhlenbeckCovariance(lag: number, time: number): number {
  // Beyond the first lag, the second difference of the MSD is a pure exponential.
  if (lag >= 1) return (time * Math.expm1(-1 / time)) ** 2 * Math.exp((1 - lag) / time);
  return ornsteinUhlenbeckMsd(1, time);
}

function fitAtTime(points: readonly Covariance[], time: number): Exponential & { misfit: number } {
  let [squares, products] = [0, 0];
  for (const { lag, pairs, value } of points) {
    // The curve is symmetric, so every lag but 0 stands twice. With these weights the noise's scatter cancels.
    const weight = lag === 0 ? pairs / 2 : pairs;
    const model = ornsteinUhlenbeckCovariance(lag, time);
    squares += weight * model * model;
    products += weight * model * value;
  }
  const variance = Math.max(0, products / squares);
  return { time, variance, misfit: -variance * products };
}

export function fitExponential(curve: readonly Covariance[], lastLag: number): Exponential {
  const points = curve.filter(({ lag, pairs }) => lag <= lastLag && pairs > 0);
  return fitAtTime(
    points,
    bestTime((time) => fitAtTime(points, time).misfit),
  );
}

export function lastFittedLag(curve: readonly Covariance[]): number {
  let lastLag = curve.length - 1;
  for (let round = 0; round < 3; round++) {
    const { time } = fitExponential(curve, lastLag);
    lastLag = Math.min(curve.length - 1, Math.max(LEAST_LAGS, Math.ceil(TIMES_FITTED * time)));
  }
  return lastLag;
}
