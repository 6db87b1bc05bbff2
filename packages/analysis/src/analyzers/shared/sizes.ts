import type { AnalyzerContext, AnalyzerRun, DetectionArrays } from '@mbptrack/core/plugin';
import type { Estimate } from '../sections.js';
import type { Layout } from './distribution.js';
import { finiteOrNull, scaled, scaledList, axisUnit, unitsOf } from './estimate.js';
import { LogNormalSample } from './log-normal.js';

export interface Size {
  /** The name, title and axis label of the plot. */
  readonly name: string;
  readonly title: string;
  readonly label: string;
  readonly layout: Layout;
  readonly isArea?: boolean;
  pixelsOf(arrays: DetectionArrays): Float64Array;
}

/** Gives the distribution of a size of the detections, as a `DiameterSummary` or an `AreaSummary`. */
export function analyzeSize(
  context: AnalyzerContext,
  { name, title, label, layout, isArea, pixelsOf }: Size,
): AnalyzerRun {
  const km = unitsOf(context).km ** (isArea ? 2 : 1);
  const [Px, Km] = isArea ? ['Px2', 'Km2'] : ['Px', 'Km'];
  const axis = isArea ? axisUnit(km / 1e6, 'Mm²', 'px²') : axisUnit(km, 'km', 'px');
  const inBothUnits = (key: string, value: Estimate): object => ({
    [key + Px]: value,
    [key + Km]: scaled(value, km),
  });
  const sample = new LogNormalSample(context, pixelsOf);
  return {
    frame: (frame) => sample.add(frame),
    finish() {
      const { distribution } = sample;
      if (distribution.count === 0) return { section: null };
      const { mean, sigma, median, mode, cdf } = sample.fit();
      const { bars, edges } = distribution.histogram(layout, cdf);
      const middle = distribution.quantile(0.5);
      const section = {
        samples: distribution.count,
        ...inBothUnits('mean', mean),
        [`median${Px}`]: middle,
        [`median${Km}`]: finiteOrNull(middle * km),
        logNormal: cdf ? { sigma, ...inBothUnits('median', median), ...inBothUnits('mode', mode) } : null,
        histogram: { [`edges${Px}`]: edges, [`edges${Km}`]: scaledList(edges, km), ...bars },
      };
      return { section, plots: [{ name, title, ...sample.plot(label, layout, axis) }] };
    },
  };
}
