import type { DiffusionSummary, LifetimeSummary } from '@mbptrack/analysis';
import { areaY, dot, line, ruleX, type Markish, type ScaleOptions } from '@observablehq/plot';
import type { RunData } from '../../src/page-data.js';
import { FIT, INK, notes, seriesColour } from '../figures/chart.js';
import { formatCount, formatEstimate, powerOfTen } from '../format.js';
import type { Described } from './distribution-plots.js';

function survivalMarks({ survival }: LifetimeSummary, colour: string): Markish {
  const { fraction, error } = survival;
  const x = survival.ageS ?? survival.ageFrames;
  const band = (sign: number): number[] =>
    fraction.map((at, i) => Math.min(1, Math.max(0, at + sign * error[i])));
  return [
    areaY(fraction, { x, y1: band(-1), y2: band(1), fill: colour, fillOpacity: 0.2, curve: 'step-after' }),
    line(fraction, { x, y: fraction, stroke: colour, strokeWidth: 1.8, curve: 'step-after' }),
  ];
}

export function lifetimeChart(runs: readonly RunData[]): Described[] {
  const all = runs.map(({ summary: { lifetime } }) =>
    lifetime && lifetime.survival.fraction.length > 1 ? lifetime : null,
  );
  const first = all.find(Boolean);
  if (!first) return [];
  const unit = first.survival.ageS ? 's' : 'frames';
  const mean = first.meanS ?? first.meanFrames;
  const lines: [string, string][] =
    runs.length > 1
      ? runs.map(({ name }, i) => [name, seriesColour(i)])
      : [[`${formatCount(first.complete)} whole, ${formatCount(first.censored)} cut short`, INK]];
  if (runs.length === 1 && mean) lines.push([`mean ${formatEstimate(mean)} ${unit}`, INK]);
  return [
    {
      title: 'Lifetime',
      caption: 'Kaplan-Meier estimate ± one standard error. Tracks that were cut short count as censored.',
      chart: {
        x: { label: `Age (${unit})`, insetRight: 10 },
        y: { label: 'Fraction surviving', domain: [0, 1.25], ticks: [0, 0.25, 0.5, 0.75, 1] },
        marks: [all.map((it, i) => it && survivalMarks(it, seriesColour(i))), notes(lines)],
      },
    },
  ];
}

interface Displacement {
  readonly lag: number;
  readonly msd: number;
  readonly error: number;
  readonly pairs: number;
  readonly fitted: number | undefined;
}

function displacements({ msd, fit }: DiffusionSummary): Displacement[] {
  return msd.pairs
    .map((pairs, i) => ({
      pairs,
      lag: (msd.lagS ?? msd.lagFrames)[i],
      msd: (msd.msdKm2 ?? msd.msdPx2)[i],
      error: (msd.errorKm2 ?? msd.errorPx2)[i] ?? 0,
      fitted: (fit?.msdKm2 ?? fit?.msdPx2)?.[i],
    }))
    .filter((point) => point.lag > 0 && point.msd > 0);
}

function logAxis(label: string, values: readonly number[], headroom: number): ScaleOptions {
  const domain = [Math.min(...values) / 1.3, Math.max(...values) * headroom];
  const [from, to] = domain.map(Math.log10);
  const decades = Array.from(
    { length: Math.ceil(to) - Math.floor(from) + 1 },
    (_, i) => 10 ** (Math.floor(from) + i),
  );
  const ticks = decades.flatMap((decade) => (to - from > 2.5 ? [1] : [1, 2, 5]).map((step) => step * decade));
  return {
    label,
    type: 'log',
    domain,
    ...(to - from > 2.5 && { tickFormat: (tick: number) => powerOfTen(Math.round(Math.log10(tick))) }),
    ticks: ticks.filter((tick) => tick >= domain[0] && tick <= domain[1]),
  };
}

function displacementMarks(points: readonly Displacement[], colour: string, fitColour: string): Markish {
  const low = ({ msd, error }: Displacement): number => Math.max(msd - error, msd / 100);
  return [
    ruleX(points, {
      x: 'lag',
      y1: low,
      y2: ({ msd, error }: Displacement) => msd + error,
      stroke: colour,
      clip: true,
    }),
    dot(points, {
      x: 'lag',
      y: 'msd',
      r: 2.8,
      fill: colour,
      title: ({ pairs }: Displacement) => `${formatCount(pairs)} pairs`,
    }),
    line(
      points.filter(({ fitted }) => fitted),
      { x: 'lag', y: 'fitted', stroke: fitColour, strokeWidth: 1.6, clip: true },
    ),
  ];
}

export function diffusionChart(runs: readonly RunData[]): Described[] {
  const all = runs.map(({ summary: { diffusion } }) => (diffusion ? displacements(diffusion) : []));
  const first = runs.map(({ summary }) => summary.diffusion).find(Boolean);
  const points = all.flat();
  if (!first || points.length === 0) return [];
  const single = runs.length === 1;
  const lines = runs.flatMap(({ name, summary: { diffusion } }, i): [string, string][] => {
    const index = diffusion?.fit ? `γ = ${formatEstimate(diffusion.fit.index)}` : 'no fit';
    return single ? [[index, FIT]] : [[`${name}: ${index}`, seriesColour(i)]];
  });
  const pairs = `${formatCount(points[0].pairs)} pairs at the first lag, ${formatCount(points[points.length - 1].pairs)} at the last.`;
  return [
    {
      title: 'Mean squared displacement',
      caption: `The fit is a power law of index γ plus centroid noise. ${single ? pairs : ''}`,
      chart: {
        x: logAxis(
          `Lag (${first.msd.lagS ? 's' : 'frames'})`,
          points.map(({ lag }) => lag),
          1.3,
        ),
        y: logAxis(
          `MSD (${first.msd.msdKm2 ? 'km²' : 'px²'})`,
          points.map(({ msd }) => msd),
          single ? 2 : 2 * runs.length,
        ),
        marks: [
          all.map((it, i) => displacementMarks(it, seriesColour(i), single ? FIT : seriesColour(i))),
          notes(lines, 'top-left'),
        ],
      },
    },
  ];
}
