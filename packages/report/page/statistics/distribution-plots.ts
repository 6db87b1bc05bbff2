import type { Estimate, Summary } from '@mbptrack/analysis';
import { line, rectY, type LineOptions, type Markish } from '@observablehq/plot';
import type { RunData } from '../../src/page-data.js';
import { DATA, FIT, INK, notes, seriesColour, type Chart } from '../figures/chart.js';
import { formatCount, formatEstimate, formatNumber } from '../format.js';

export interface Described {
  readonly title: string;
  readonly caption: string;
  readonly chart: Chart;
}

interface Distribution {
  readonly label: string;
  readonly edges: readonly number[];
  readonly counts: readonly number[];
  readonly fitCounts: readonly number[] | null;
  readonly overflow: number;
  readonly samples: number;
  /** Lines that name the fit and its parameters. */
  readonly fit: readonly string[];
  /** A second curve, drawn dashed. */
  readonly alternative?: { readonly name: string; readonly counts: readonly number[] };
}

const logNormalLines = (mode: Estimate | null, sigma: Estimate, unit: string, factor = 1): string[] => [
  'Log-normal fit',
  `peak ${formatEstimate(mode, factor)} ${unit}`,
  `σ = ${formatEstimate(sigma)}`,
];

function diameters({ diameter }: Summary): Distribution | null {
  if (!diameter) return null;
  const { histogram, logNormal: fit, samples } = diameter;
  const unit = histogram.edgesKm ? 'km' : 'px';
  return {
    ...{ ...histogram, samples },
    label: `Equivalent diameter (${unit})`,
    edges: histogram.edgesKm ?? histogram.edgesPx,
    fit: fit ? logNormalLines(fit.modeKm ?? fit.modePx, fit.sigma, unit) : [],
  };
}

function areas({ area }: Summary): Distribution | null {
  if (!area) return null;
  const { histogram, logNormal: fit, samples } = area;
  const unit = histogram.edgesKm2 ? 'km²' : 'px²';
  return {
    ...{ ...histogram, samples },
    label: histogram.edgesKm2 ? 'Area (10³ km²)' : 'Area (px²)',
    edges: histogram.edgesKm2?.map((edge) => edge / 1000) ?? histogram.edgesPx2,
    fit: fit ? logNormalLines(fit.modeKm2 ?? fit.modePx2, fit.sigma, unit) : [],
  };
}

function speeds({ speed }: Summary): Distribution | null {
  if (!speed) return null;
  const { histogram, rayleigh, samples } = speed;
  const unit = histogram.edgesKmPerS ? 'km/s' : 'px/frame';
  const edges = histogram.edgesKmPerS ?? histogram.edgesPxPerFrame;
  // A few jumps of the centroid widen the fit, and hardly move the median.
  const sigma = rayleigh.sigmaFromMedianKmPerS ?? rayleigh.sigmaFromMedianPxPerFrame;
  const faster = (than: number): number => samples * Math.exp(-((than / sigma) ** 2) / 2);
  const alternative = {
    name: `dashed, from the median: σ = ${formatNumber(sigma)}`,
    counts: histogram.counts.map((_, i) => faster(edges[i]) - faster(edges[i + 1])),
  };
  return {
    ...{ ...histogram, samples },
    label: `Speed (${unit})`,
    edges,
    ...(sigma > 0 && { alternative }),
    fit: ['Rayleigh fit', `σ = ${formatEstimate(rayleigh.sigmaKmPerS ?? rayleigh.sigmaPxPerFrame)} ${unit}`],
  };
}

function histogramChart(
  { label, edges, counts, fitCounts, samples, fit, alternative }: Distribution,
  noun: string,
): Chart {
  const bins = counts.map((count, i) => ({ from: edges[i], to: edges[i + 1], count }));
  const curve = (expected: readonly number[] | null | undefined, style: LineOptions): Markish =>
    line(expected?.map((count, i) => [(edges[i] + edges[i + 1]) / 2, count]) ?? [], {
      curve: 'catmull-rom',
      clip: true,
      ...style,
    });
  const highest = counts.map((count, i) =>
    Math.max(count, fitCounts?.[i] ?? 0, alternative?.counts?.[i] ?? 0),
  );
  // The notes fill the upper right, and need more room than the rest.
  const top = Math.max(1, ...highest.map((count, i) => count * (i > counts.length / 4 ? 1.6 : 1.15)));
  return {
    x: { label },
    y: { label: noun, domain: [0, top] },
    marks: [
      rectY(bins, { x1: 'from', x2: 'to', y: 'count', fill: DATA, fillOpacity: 0.55, inset: 0.3 }),
      curve(fitCounts, { stroke: FIT, strokeWidth: 2 }),
      curve(alternative?.counts, { stroke: INK, strokeWidth: 1.3, strokeDasharray: '4 3' }),
      notes([
        [`N = ${formatCount(samples)}`, INK],
        ...fit.map((text) => [text, FIT] as const),
        ...(alternative ? [[alternative.name, INK] as const] : []),
      ]),
    ],
  };
}

/** Each run has its own bins and its own count, so they are drawn as densities. */
function densityChart(runs: readonly RunData[], distributions: readonly (Distribution | null)[]): Chart {
  const steps = distributions.map((it) => {
    if (!it) return [];
    const heights = it.counts.map((count, i) => [
      it.edges[i],
      count / it.samples / (it.edges[i + 1] - it.edges[i]),
    ]);
    return [[it.edges[0], 0], ...heights, [it.edges[it.counts.length], 0]];
  });
  return {
    x: { label: distributions.find(Boolean)?.label },
    y: {
      label: 'Probability density',
      domain: [0, 1.2 * Math.max(...steps.flat().map(([, height]) => height))],
    },
    marks: [
      steps.map((points, i) =>
        line(points, { stroke: seriesColour(i), strokeWidth: 1.6, curve: 'step-after' }),
      ),
      notes(runs.map(({ name }, i) => [name, seriesColour(i)])),
    ],
  };
}

const WHOLE_OBJECTS = 'Detections that are neither gap-filled nor at an edge.';
const KINDS = [
  { title: 'Diameter', pick: diameters, noun: 'Detections', caption: WHOLE_OBJECTS },
  { title: 'Area', pick: areas, noun: 'Detections', caption: WHOLE_OBJECTS },
  {
    title: 'Speed',
    pick: speeds,
    noun: 'Steps',
    caption: 'From one frame to the next, centroid noise included.',
  },
];

export function distributionCharts(runs: readonly RunData[]): Described[] {
  return KINDS.flatMap(({ title, pick, noun, caption }) => {
    const all = runs.map(({ summary }) => pick(summary));
    const first = all.find(Boolean);
    if (!first) return [];
    if (runs.length > 1) return [{ title, caption, chart: densityChart(runs, all) }];
    const beyond = first.overflow > 0 ? ` Beyond the axis: ${formatCount(first.overflow)}.` : '';
    return [{ title, caption: caption + beyond, chart: histogramChart(first, noun) }];
  });
}
