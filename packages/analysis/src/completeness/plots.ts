import type { Plot } from '@mbptrack/core';
import type { CompletenessFigures, CorrectedDistribution, RecoveryBin } from '../model/completeness.js';
import { FEWEST_POINTS } from './selection.js';
import { heightUnit, peakLabel } from './text.js';

function plotOf(name: string, title: string, label: string, bins: readonly RecoveryBin[]): Plot[] {
  const filled = bins.filter(({ points }) => points >= FEWEST_POINTS);
  if (filled.length < 2) return [];
  const curve = { x: filled.map(({ from, to }) => (from + to) / 2), y: filled.map(({ share }) => share) };
  return [
    {
      name: `completeness-${name}`,
      title,
      kind: 'as measured',
      caption:
        'The share of the artificial points that is recovered, weighted to the fitted population. Fading points are left out.',
      x: { label },
      y: { label: 'Share recovered', range: [0, 1.05] },
      layers: [
        { type: 'line', ...curve },
        { type: 'points', ...curve, error: filled.map(({ error }) => error) },
      ],
    },
  ];
}

function selectionMap(test: CompletenessFigures): Plot {
  const cells = test.byPeakAndSize;
  const xEdges = [...new Set(cells.flatMap(({ sizeFrom, sizeTo }) => [sizeFrom, sizeTo]))];
  const yEdges = [...new Set(cells.flatMap(({ from, to }) => [from, to]))];
  const rows = yEdges.slice(0, -1).map((edge) => cells.filter(({ from }) => from === edge));
  const values = rows.map((row) => row.map(({ share }) => share));
  const hatched = rows.map((row) => row.map(({ points }) => points > 0 && points < FEWEST_POINTS));
  return {
    name: 'completeness-map',
    title: 'Selection function',
    kind: 'as measured',
    caption: `The share of the artificial points that is recovered. Hatched cells hold fewer than ${FEWEST_POINTS} points.`,
    x: { label: `Narrower FWHM (${test.sizeUnit})` },
    y: { label: `Height above the lane (${heightUnit(test)})`, log: true },
    layers: [{ type: 'map', xEdges, yEdges, values, hatched, label: 'Share recovered', range: [0, 1] }],
  };
}

function distributionPlot(
  name: string,
  title: string,
  label: string,
  given: CorrectedDistribution | null,
): Plot[] {
  if (!given) return [];
  const { edges, measured, corrected, unreliable } = given;
  return [
    {
      name: `completeness-${name}`,
      title,
      kind: 'corrected',
      caption:
        'The points on the Sun beside the objects found. In hatched bins too little is found to correct.',
      x: { label },
      y: { label: 'Share of the points in each bin' },
      layers: [
        { type: 'histogram', edges, counts: corrected, hatched: unreliable, label: 'Corrected' },
        {
          type: 'steps',
          x: edges,
          y: [...measured, measured[measured.length - 1]],
          label: 'As measured',
          fit: true,
        },
      ],
    },
  ];
}

export function plotsOf(test: CompletenessFigures): Plot[] {
  const { fwhmDistribution, lifetimeDistribution } = test.corrected;
  return [
    selectionMap(test),
    ...distributionPlot('fwhm', 'Distribution of the FWHM', `FWHM (${test.sizeUnit})`, fwhmDistribution),
    ...distributionPlot(
      'lifetime',
      'Distribution of lifetimes',
      `Lifetime (${test.timeUnit})`,
      lifetimeDistribution,
    ),
    ...plotOf('peak', 'Completeness by peak', peakLabel(test).replace('peak', 'Peak'), test.byPeak),
    ...plotOf('size', 'Completeness by size', `Narrower FWHM (${test.sizeUnit})`, test.bySize),
    ...plotOf('time', 'Completeness through time', `Time (${test.timeUnit})`, test.byTime),
  ];
}
