// A maximum-likelihood log-normal fit. Positive sizes go in, and the median and σ of their logarithm come out.
import type { DetectionArrays, FrameRow, Plot, SharedContext } from '@mbptrack/core/plugin';
import type { Estimate } from '../sections.js';
import { Distribution, type Cdf, type Layout } from './distribution.js';
import { scaled, type AxisUnit } from './estimate.js';
import { Patches, PatchSums } from './patches.js';
import { DETECTIONS_USED, sampleSize, sampleText, withError } from './text.js';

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

export class LogNormalSample {
  readonly distribution = new Distribution();
  private readonly sums = new PatchSums(4);
  private readonly patches: Patches;

  constructor(
    { shared }: SharedContext,
    private readonly quantity: (arrays: DetectionArrays) => Float64Array,
  ) {
    this.patches = shared(Patches);
  }

  add({ arrays }: FrameRow): void {
    const values = this.quantity(arrays);
    for (let i = 0; i < values.length; i++) {
      const patch = this.patches.ofRows[i];
      const value = values[i];
      if (arrays.filled[i] || arrays.edge[i] || !(value > 0 && value < Infinity)) continue;
      const logarithm = Math.log(value);
      this.distribution.add(value);
      this.sums.add(patch, 0, 1);
      this.sums.add(patch, 1, value);
      this.sums.add(patch, 2, logarithm);
      this.sums.add(patch, 3, logarithm * logarithm);
    }
  }

  fit(): Moments & { cdf?: Cdf } {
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

  plot(label: string, layout: Layout, { factor, unit }: AxisUnit): Omit<Plot, 'name' | 'title'> {
    const { distribution } = this;
    const { sigma, mode, cdf } = this.fit();
    const { overflow } = distribution.histogram(layout).bars;
    const parameters = [`peak ${withError(scaled(mode, factor) ?? mode)} ${unit}`, `σ = ${withError(sigma)}`];
    return {
      kind: 'as measured',
      caption:
        sampleText(distribution.count, DETECTIONS_USED, overflow) +
        (cdf
          ? ' The curve is the maximum-likelihood log-normal, and σ is the standard deviation of the natural logarithm.'
          : ''),
      x: { label: `${label} (${unit})` },
      y: { label: 'Detections' },
      layers: [distribution.bars(layout, factor, cdf ? [{ label: 'Log-normal fit', cdf }] : [])],
      annotations: [sampleSize(distribution.count), ...(cdf ? parameters : [])],
    };
  }
}
