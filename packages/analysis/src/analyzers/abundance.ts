import { defineAnalyzer } from '@mbptrack/core/plugin';
import type { AbundanceSummary, Estimate } from './sections.js';
import { ByParticle } from './shared/by-particle.js';
import { KM2_PER_MM2, scaled, unitsOf } from './shared/estimate.js';

/** Tracks, not rows, are the independent draws: the variance of a Poisson sum is the sum of the squares. */
function poissonSum(values: ByParticle, divisor: number): Estimate {
  let [sum, squares] = [0, 0];
  for (const particle of values.particles()) {
    sum += values.get(particle);
    squares += values.get(particle) ** 2;
  }
  return { value: sum / divisor, error: sum > 0 ? Math.sqrt(squares) / divisor : null };
}

export const abundance = defineAnalyzer({
  name: 'abundance',
  summary: 'Objects a frame, number density and filling factor.',
  start(context) {
    const [rows, coveredPx] = [new ByParticle(Int32Array), new ByParticle()];
    let [frames, isOutlined] = [0, true];
    return {
      frame({ status, detections }) {
        if (status !== 'ok') return;
        frames++;
        for (const { particle, areaPx } of detections) {
          rows.add(particle, 1);
          coveredPx.add(particle, areaPx);
          isOutlined &&= !Number.isNaN(areaPx);
        }
      },
      finish({ validAreaPx }) {
        if (frames === 0 || validAreaPx === 0) return { section: null };
        // Positions alone may come without the size of their field.
        const hasArea = validAreaPx > 0;
        const densityPerPx2 = poissonSum(rows, validAreaPx);
        const section: AbundanceSummary = {
          perFrame: poissonSum(rows, frames),
          densityPerPx2: (hasArea ? densityPerPx2 : null) as Estimate,
          densityPerMm2: hasArea ? scaled(densityPerPx2, KM2_PER_MM2 / unitsOf(context).km ** 2) : null,
          fillingFactor: (isOutlined && hasArea ? poissonSum(coveredPx, validAreaPx) : null) as Estimate,
        };
        return { section };
      },
    };
  },
});
