import type { AnalyzerContext, AnalyzerRun, DetectionRow } from '@mbptrack/core/plugin';
import type { DiameterSummary } from '../sections.js';
import type { Layout } from './distribution.js';
import { finiteOrNull, scaled, scaledList, shownIn, unitsOf } from './estimate.js';
import { LogNormalSample } from './log-normal.js';

export interface Length {
  /** Of the plot. */
  readonly name: string;
  readonly title: string;
  readonly label: string;
  readonly layout: Layout;
  pixelsOf(detection: DetectionRow): number;
}

/** The distribution of one length of the detections. */
export function analyzeLength(
  context: AnalyzerContext,
  { name, title, label, layout, pixelsOf }: Length,
): AnalyzerRun {
  const { km } = unitsOf(context);
  const sample = new LogNormalSample(context.scaleKm, pixelsOf);
  return {
    frame: (frame) => sample.add(frame),
    finish() {
      const { distribution } = sample;
      if (distribution.count === 0) return { section: null };
      const { mean, sigma, median, mode, cdf } = sample.fit();
      const { bars, edges } = distribution.histogram(layout, cdf);
      const middle = distribution.quantile(0.5);
      const section: DiameterSummary = {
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
      return { section, plots: [{ name, title, ...sample.plot(label, layout, shownIn(km, 'km', 'px')) }] };
    },
  };
}
