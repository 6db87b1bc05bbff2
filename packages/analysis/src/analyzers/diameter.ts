// The distribution of equivalent diameters. Whole detections go in, and a histogram and a log-normal fit come out.
import { defineAnalyzer } from '@mbptrack/core/plugin';
import { equivalentDiameter } from '@mbptrack/kernels';
import { analyzeSize } from './shared/sizes.js';

export const diameter = defineAnalyzer({
  name: 'diameter',
  summary: 'The distribution of equivalent diameters, with a log-normal fit.',
  start: (context) =>
    analyzeSize(context, {
      name: 'diameter',
      title: 'Diameter',
      label: 'Equivalent diameter',
      layout: { origin: 0, narrowest: 0.5 },
      pixelsOf({ areaPx }) {
        const diameters = new Float64Array(areaPx.length);
        for (let i = 0; i < areaPx.length; i++) diameters[i] = equivalentDiameter(areaPx[i]);
        return diameters;
      },
    }),
});
