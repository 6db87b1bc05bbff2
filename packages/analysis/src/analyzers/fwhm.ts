// The distribution of the FWHM. Whole detections go in, and a histogram and a log-normal fit come out.
import { defineAnalyzer } from '@mbptrack/core/plugin';
import { analyzeSize } from './shared/sizes.js';

export const fwhm = defineAnalyzer({
  name: 'fwhm',
  summary: 'The distribution of full widths at half maximum, with a log-normal fit.',
  start: (context) =>
    analyzeSize(context, {
      name: 'fwhm',
      title: 'Full width at half maximum',
      label: 'FWHM',
      layout: { origin: 0, narrowest: 2 ** -4 },
      pixelsOf({ column }) {
        // The table has more digits in km.
        const [km, widths] = [column('fwhm_km'), column('fwhm_px').slice()];
        for (let i = 0; i < km.length; i++) widths[i] = km[i] / (context.scaleKm ?? NaN) || widths[i];
        return widths;
      },
    }),
});
