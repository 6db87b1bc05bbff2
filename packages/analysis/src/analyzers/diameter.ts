import { defineAnalyzer } from '@mbptrack/core/plugin';
import { equivalentDiameter } from '@mbptrack/kernels';
import type { DiameterSummary } from './sections.js';
import { finiteOrNull, scaled, scaledList, shownIn, unitsOf } from './shared/estimate.js';
import { LogNormalSample } from './shared/log-normal.js';

const LAYOUT = { origin: 0, narrowest: 0.5 };

export const diameter = defineAnalyzer({
  name: 'diameter',
  summary: 'The distribution of equivalent diameters, with a log-normal fit.',
  start(context) {
    const { km } = unitsOf(context);
    const sample = new LogNormalSample(context.scaleKm, ({ areaPx }) => equivalentDiameter(areaPx));
    return {
      frame: (frame) => sample.add(frame),
      finish() {
        const { distribution } = sample;
        if (distribution.count === 0) return { section: null };
        const { mean, sigma, median, mode, cdf } = sample.fit();
        const { bars, edges } = distribution.histogram(LAYOUT, cdf);
        const middle = distribution.quantile(0.5);
        const section: DiameterSummary = {
          samples: distribution.count,
          meanPx: mean,
          meanKm: scaled(mean, km),
          medianPx: middle,
          medianKm: finiteOrNull(middle * km),
          logNormal: cdf
            ? {
                sigma,
                medianPx: median,
                medianKm: scaled(median, km),
                modePx: mode,
                modeKm: scaled(mode, km),
              }
            : null,
          histogram: { edgesPx: edges, edgesKm: scaledList(edges, km), ...bars },
        };
        const plot = sample.plot('Equivalent diameter', LAYOUT, shownIn(km, 'km', 'px'));
        return { section, plots: [{ name: 'diameter', title: 'Diameter', ...plot }] };
      },
    };
  },
});
