import { Distribution } from '../shared/distribution.js';
import { PATCHES, PatchSums } from '../shared/patches.js';
import type { Steps, Velocities } from '../shared/steps.js';

// The sums of one lag. `x` and `y` add up both velocities of each pair, and `noise` is what a centroid variance
// of 1 px² on each axis adds to `product`.
const Sum = { pairs: 0, product: 1, x: 2, y: 3, noise: 4 } as const;
const SUMS_PER_LAG = 5;
/** The sum of vx² comes first, then the lags from 0. */
const sumsAt = (lag: number): number => 1 + SUMS_PER_LAG * lag;

/** The mean of v(t) · v(t + lag) about the mean flow, in (px/frame)², both axes together. */
export interface Covariance {
  readonly lag: number;
  readonly pairs: number;
  readonly value: number;
  /** What a centroid variance of 1 px² on each axis adds to the value. */
  readonly noiseGain: number;
}

export function meanFlow(totals: Float64Array): { x: number; y: number } {
  const [pairs, x, y] = [Sum.pairs, Sum.x, Sum.y].map((which) => totals[sumsAt(0) + which]);
  return { x: x / (2 * pairs), y: y / (2 * pairs) };
}

/** The variance of vx about its mean, noise included. */
export function varianceAlongX(totals: Float64Array): number {
  return totals[0] / totals[sumsAt(0) + Sum.pairs] - meanFlow(totals).x ** 2;
}

export function covariancesOf(totals: Float64Array, longestLag: number): Covariance[] {
  const flow = meanFlow(totals);
  return Array.from({ length: longestLag + 1 }, (_, lag) => {
    const at = sumsAt(lag);
    const pairs = totals[at + Sum.pairs];
    const crossed = flow.x * totals[at + Sum.x] + flow.y * totals[at + Sum.y];
    const value = (totals[at + Sum.product] - crossed) / pairs + flow.x ** 2 + flow.y ** 2;
    return { lag, pairs, value, noiseGain: totals[at + Sum.noise] / pairs };
  });
}

/** Sums the products of one track's velocities at every lag. A gap or a jump only takes some pairs away. */
export class Covariances {
  readonly sums: PatchSums;
  readonly x = new Distribution();
  readonly y = new Distribution();
  private readonly block = new Float64Array(PATCHES * SUMS_PER_LAG);
  private readonly recent: Velocities[] = [];

  constructor(
    private readonly steps: Steps,
    readonly longestLag: number,
  ) {
    this.sums = new PatchSums(sumsAt(longestLag + 1));
  }

  addLatest(): void {
    const { sums, recent } = this;
    const now = this.steps.latest;
    if (!now) return;
    const { patches } = now;
    for (let i = 0; i < patches.length; i++) {
      this.x.add(now.x[i]);
      this.y.add(now.y[i]);
      if (now.legs[i] > 0) sums.add(patches[i], 0, now.x[i] ** 2);
    }
    recent.push(now);
    while (Math.round(now.time - recent[0].time) > this.longestLag) recent.shift();
    recent.forEach((then, index) => {
      const at = sumsAt(Math.round(now.time - then.time));
      // A step has two noisy ends, and shares one of them with the step before, in which it has the other sign.
      const stepsApart = recent.length - 1 - index;
      const sharesAnEnd =
        stepsApart === 1 && Math.abs(now.time - then.time - (now.lag + then.lag) / 2) < 1e-6;
      const noise = (stepsApart === 0 ? 4 : sharesAnEnd ? -2 : 0) / (now.lag * then.lag);
      this.addPairs(then, now, patches, at, noise);
    });
  }

  private addPairs(then: Velocities, now: Velocities, patches: Int8Array, at: number, noise: number): void {
    const { block } = this;
    const found = this.steps.finder.pairsWith(then.particles);
    const [{ x, y, legs }, { x: thenX, y: thenY, legs: thenLegs }] = [now, then];
    for (let pair = 0; pair < found.length; pair += 2) {
      const i = found[pair];
      const j = found[pair + 1];
      if (thenLegs[i] !== legs[j]) continue;
      const first = SUMS_PER_LAG * patches[j];
      block[first + Sum.pairs]++;
      block[first + Sum.product] += thenX[i] * x[j] + thenY[i] * y[j];
      block[first + Sum.x] += thenX[i] + x[j];
      block[first + Sum.y] += thenY[i] + y[j];
      if (noise !== 0) block[first + Sum.noise] += noise;
    }
    this.sums.takeFrom(block, at);
  }
}
