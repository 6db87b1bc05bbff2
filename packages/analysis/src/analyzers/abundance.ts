// Number density and filling factor. The detections and the valid area go in, and their means come out.
import { defineAnalyzer } from '@mbptrack/core/plugin';
import type { AbundanceSummary, Estimate } from './sections.js';
import { ByParticle } from './shared/by-particle.js';
import { KM2_PER_MM2, poissonSum, scaled, unitsOf } from './shared/estimate.js';

export const abundance = defineAnalyzer({
  name: 'abundance',
  summary: 'The number of objects per frame, the number density and the filling factor.',
  start(context) {
    const [rows, coveredPx] = [new ByParticle(Int32Array), new ByParticle()];
    let [frames, isOutlined] = [0, true];
    return {
      frame({ validAreaPx, arrays: { count, particle, areaPx } }) {
        if (validAreaPx === 0) return;
        frames++;
        for (let i = 0; i < count; i++) {
          rows.add(particle[i], 1);
          coveredPx.add(particle[i], areaPx[i]);
          isOutlined &&= !Number.isNaN(areaPx[i]);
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
