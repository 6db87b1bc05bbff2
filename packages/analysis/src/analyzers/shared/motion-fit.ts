// Separates motion from centroid noise by a weighted least-squares fit to the mean squared displacement M(τ).
// The velocity is an Ornstein-Uhlenbeck process (Uhlenbeck & Ornstein 1930) plus a constant flow for each track.
// The noise is white, plus a first-order autoregressive part. In goes M's growth from lag to lag, in which white noise
// and the exposure's blur cancel (Berglund 2010), and out come the terms of the model, in pixels and cadences.
import { minimumOf } from './minimum.js';

/** M(lag) − M(from), with its weight in the fit. */
export interface Growth {
  readonly from: number;
  readonly lag: number;
  readonly value: number;
  readonly weight: number;
}

/** Variances are of both axes together. */
export interface MotionTerms {
  /** The velocity's correlation time and variance. */
  readonly time: number;
  readonly variance: number;
  /** The mean square of the tracks' constant velocities. */
  readonly flow: number;
  /** Correlated noise adds wander × (1 − memory^τ) to M(τ). */
  readonly wander: number;
  readonly memory: number;
}

/** A velocity that is forgotten within this many cadences cannot be told from a random walk. */
export const SHORTEST_RESOLVED = 0.5;
export const TIME_RANGE = [0.02, 1e4] as const;

/** The mean squared displacement of an Ornstein-Uhlenbeck velocity of unit variance. */
export function ornsteinUhlenbeckMsd(lag: number, time: number): number {
  return 2 * time * (Math.abs(lag) + time * Math.expm1(-Math.abs(lag) / time));
}

/** The mean squared step over one cadence, without noise. */
export const squaredStep = ({ time, variance, flow }: MotionTerms): number =>
  variance * ornsteinUhlenbeckMsd(1, time) + flow;

/** Most of the step is a velocity that is forgotten within the cadence. */
export const isRandomWalk = (terms: MotionTerms): boolean =>
  terms.time < SHORTEST_RESOLVED && terms.flow < squaredStep(terms) / 2;

/**
 * Least squares of the three terms, in which one whose amplitude comes out negative is dropped. The jackknife asks for
 * ten thousand of these, so they allocate nothing.
 */
class TermFit {
  /** These are the amplitudes of the velocity, the flow and the correlated noise. */
  readonly amplitudes = new Float64Array(3);
  /** Each point has the growth of each term, and then the measured growth. */
  private readonly growths: Float64Array;
  private readonly equations = new Float64Array(3 * 4);

  constructor(
    private readonly points: readonly Growth[],
    private readonly form: MotionForm,
  ) {
    this.growths = new Float64Array(4 * points.length);
    points.forEach(({ from, lag, value }, i) =>
      this.growths.set([lag * lag - from * from, form.memory ** from - form.memory ** lag, value], 4 * i + 1),
    );
  }

  misfitAt(time: number): number {
    const { points, growths, amplitudes, form } = this;
    for (let i = 0; i < points.length; i++)
      growths[4 * i] = ornsteinUhlenbeckMsd(points[i].lag, time) - ornsteinUhlenbeckMsd(points[i].from, time);
    let used = 1 | (form.hasFlow ? 2 : 0) | (form.memory > 0 ? 4 : 0);
    for (let negative = this.solve(used); negative >= 0; negative = this.solve(used))
      used &= ~(1 << negative);
    let misfit = 0;
    for (let i = 0; i < points.length; i++) {
      let residual = growths[4 * i + 3];
      for (let k = 0; k < 3; k++) residual -= amplitudes[k] * growths[4 * i + k];
      misfit += points[i].weight * residual * residual;
    }
    return misfit;
  }

  /** Solves for the terms whose bits are set, by Gauss-Jordan elimination. Returns the last that is negative, or −1. */
  private solve(used: number): number {
    const { points, growths, equations, amplitudes } = this;
    for (let at = 0; at < equations.length; at++) {
      let sum = 0;
      for (let i = 0; i < points.length; i++)
        sum += points[i].weight * growths[4 * i + (at >> 2)] * growths[4 * i + (at & 3)];
      equations[at] = sum;
    }
    for (let k = 0; k < 3; k++) {
      for (let row = 0; row < 3 && used & (1 << k); row++) {
        const factor = row === k ? 0 : equations[4 * row + k] / equations[5 * k];
        for (let j = k; j < 4; j++) equations[4 * row + j] -= factor * equations[4 * k + j];
      }
    }
    let negative = -1;
    for (let k = 0; k < 3; k++) {
      amplitudes[k] = used & (1 << k) ? equations[4 * k + 3] / equations[5 * k] : 0;
      if (!(amplitudes[k] >= 0 && amplitudes[k] < Infinity)) negative = k;
    }
    return negative;
  }
}

/** Which terms a fit has. Without a `time` it is searched for from `leastTime` up. A `memory` of 0 means white noise alone. */
export interface MotionForm {
  readonly time?: number;
  readonly leastTime?: number;
  readonly hasFlow: boolean;
  readonly memory: number;
}

export function fitMotion(points: readonly Growth[], form: MotionForm): MotionTerms & { misfit: number } {
  const fit = new TermFit(points, form);
  const time = form.time ?? bestTime((tried) => fit.misfitAt(tried), form.leastTime);
  const misfit = fit.misfitAt(time);
  const [variance, flow, wander] = fit.amplitudes;
  return { time, variance, flow, wander, memory: form.memory, misfit };
}

/** The correlation time with the least misfit. A coarse search comes first, since noisy curves have several minima. */
export function bestTime(misfitAt: (time: number) => number, least: number = TIME_RANGE[0]): number {
  const misfit = (logTime: number): number => misfitAt(Math.exp(logTime));
  const [low, high] = [least, TIME_RANGE[1]].map(Math.log);
  const step = (high - low) / 14;
  const misfits = Array.from({ length: 15 }, (_, i) => misfit(low + i * step));
  const best = low + step * misfits.indexOf(Math.min(...misfits));
  return Math.exp(minimumOf(misfit, Math.max(low, best - step), Math.min(high, best + step), 16));
}
