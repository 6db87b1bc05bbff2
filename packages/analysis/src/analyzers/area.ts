import { defineAnalyzer } from '@mbptrack/core/plugin';
import type { AreaSummary } from './sections.js';
import { finiteOrNull, scaled, scaledList, shownIn, unitsOf } from './shared/estimate.js';
import { LogNormalSample } from './shared/log-normal.js';

// Areas are whole, so edges lie halfway between.
const LAYOUT = { origin: 0.5, narrowest: 1 };

export const area = defineAnalyzer({
  name: 'area',
  summary: 'The distribution of areas, with a log-normal fit.',
  start(context) {
    const km2 = unitsOf(context).km ** 2;
    const sample = new LogNormalSample(context.scaleKm, ({ areaPx }) => areaPx);
    return {
      frame: (frame) => sample.add(frame),
      finish() {
        const { distribution } = sample;
        if (distribution.count === 0) return { section: null };
        const { mean, sigma, median, mode, cdf } = sample.fit();
        const { bars, edges } = distribution.histogram(LAYOUT, cdf);
        const middle = distribution.quantile(0.5);
        const section: AreaSummary = {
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
        const plot = sample.plot('Area', LAYOUT, shownIn(km2 / 1e6, 'Mm²', 'px²'));
        return { section, plots: [{ name: 'area', title: 'Area', ...plot }] };
      },
    };
  },
});
