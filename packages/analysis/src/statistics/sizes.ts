import { equivalentDiameter } from '@mbptrack/kernels';
import type { AreaSummary, DiameterSummary, Estimate } from '../model/summary.js';
import { Distribution } from './distribution.js';
import { finiteOrNull, scaled, scaledList, type Units } from './estimate.js';
import { PatchSums } from './patches.js';

/** A spread below this is rounding: all the sizes are one, and no curve fits. */
const LEAST_SIGMA = 1e-6;

/** The standard normal distribution function, by its series; good to rounding. */
function normalCdf(z: number): number {
  if (Math.abs(z) > 7) return z > 0 ? 1 : 0;
  let sum = z;
  for (let n = 3, term = z; Math.abs(term) > 1e-17 * Math.abs(sum); n += 2) sum += term *= (z * z) / n;
  return 0.5 + (sum * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI);
}

type Moments = Record<'mean' | 'sigma' | 'median' | 'mode', Estimate>;

/** A positive quantity, and the log-normal that is likeliest to have given it. */
class LogNormalSample {
  readonly distribution = new Distribution();
  private readonly sums = new PatchSums(4);

  add(patch: number, value: number): void {
    const logarithm = Math.log(value);
    this.distribution.add(value);
    this.sums.add(patch, 0, 1);
    this.sums.add(patch, 1, value);
    this.sums.add(patch, 2, logarithm);
    this.sums.add(patch, 3, logarithm * logarithm);
  }

  fit(): Moments & { cdf?: (value: number) => number } {
    const moments = this.sums.jackknife(([count, sum, logs, squares]) => {
      const mu = logs / count;
      const variance = Math.max(0, squares / count - mu * mu);
      return {
        mean: sum / count,
        sigma: Math.sqrt(variance),
        median: Math.exp(mu),
        mode: Math.exp(mu - variance),
      };
    });
    const { sigma, median } = moments;
    if (sigma.value < LEAST_SIGMA) return moments;
    return { ...moments, cdf: (value) => normalCdf(Math.log(value / median.value) / sigma.value) };
  }
}

export class Sizes {
  private readonly areas = new LogNormalSample();
  private readonly diameters = new LogNormalSample();

  add(patch: number, areaPx: number): void {
    this.areas.add(patch, areaPx);
    this.diameters.add(patch, equivalentDiameter(areaPx));
  }

  diameter({ km }: Units): DiameterSummary | null {
    const { distribution } = this.diameters;
    if (distribution.count === 0) return null;
    const { mean, sigma, median, mode, cdf } = this.diameters.fit();
    const { bars, edges } = distribution.histogram({ origin: 0, narrowest: 0.5 }, cdf);
    const middle = distribution.quantile(0.5);
    return {
      samples: distribution.count,
      meanPx: mean,
      meanKm: scaled(mean, km),
      medianPx: middle,
      medianKm: finiteOrNull(middle * km),
      logNormal: cdf
        ? { sigma, medianPx: median, medianKm: scaled(median, km), modePx: mode, modeKm: scaled(mode, km) }
        : null,
      histogram: { edgesPx: edges, edgesKm: scaledList(edges, km), ...bars },
    };
  }

  area({ km }: Units): AreaSummary | null {
    const { distribution } = this.areas;
    if (distribution.count === 0) return null;
    const km2 = km * km;
    const { mean, sigma, median, mode, cdf } = this.areas.fit();
    // Areas are whole, so edges lie halfway between.
    const { bars, edges } = distribution.histogram({ origin: 0.5, narrowest: 1 }, cdf);
    const middle = distribution.quantile(0.5);
    return {
      samples: distribution.count,
      meanPx2: mean,
      meanKm2: scaled(mean, km2),
      medianPx2: middle,
      medianKm2: finiteOrNull(middle * km2),
      logNormal: cdf
        ? {
            sigma,
            medianPx2: median,
            medianKm2: scaled(median, km2),
            modePx2: mode,
            modeKm2: scaled(mode, km2),
          }
        : null,
      histogram: { edgesPx2: edges, edgesKm2: scaledList(edges, km2), ...bars },
    };
  }
}
