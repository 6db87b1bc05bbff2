import type { Plot } from '@mbptrack/core';
import type { CompletenessFigures, RecoveryBin } from '../model/completeness.js';
import { FEWEST_POINTS } from './figures.js';
import { peakLabel } from './text.js';

function plotOf(name: string, title: string, label: string, bins: readonly RecoveryBin[]): Plot[] {
  const shown = bins.filter(({ points }) => points >= FEWEST_POINTS);
  if (shown.length < 2) return [];
  const curve = { x: shown.map(({ from, to }) => (from + to) / 2), y: shown.map(({ share }) => share) };
  return [
    {
      name: `completeness-${name}`,
      title,
      x: { label },
      y: { label: 'Share recovered', range: [0, 1.05] },
      layers: [
        { type: 'line', ...curve },
        { type: 'points', ...curve, error: shown.map(({ error }) => error) },
      ],
    },
  ];
}

export function plotsOf(test: CompletenessFigures): Plot[] {
  return [
    ...plotOf('peak', 'Completeness by peak', peakLabel(test).replace('peak', 'Peak'), test.byPeak),
    ...plotOf('size', 'Completeness by size', `Narrower FWHM (${test.sizeUnit})`, test.bySize),
    ...plotOf('time', 'Completeness through time', `Time (${test.timeUnit})`, test.byTime),
  ];
}
