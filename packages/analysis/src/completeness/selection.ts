// The selection function: the share of the artificial points that is recovered, by peak, height, size and time.
import { equivalentDiameter, quantile } from '@mbptrack/kernels';
import { HEIGHTS_IN_RMS } from '@mbptrack/simulator';
import type { CompletenessFigures, Recovery, RecoveryBin, RecoveryCell } from '../model/completeness.js';
import type { Correction } from './correction.js';
import { sumOf, type Evidence, type Outcome, type TestPoint } from './evidence.js';

/** An outcome with its point, and that point's weight in the fitted population. */
type Weighted = Outcome & { readonly point: TestPoint; readonly weight: number };

const PEAK_BINS = { intensity: { first: 0.8, step: 0.1 }, signed: { first: 0, step: 1 } };
const MOST_PEAK_BINS = 20;
const SIZE_BINS = 8;
const TIME_BINS = 12;
const HEIGHT_BINS = 7;
/** A bin of fewer points sets no limit, and is not plotted. */
export const FEWEST_POINTS = 5;

export const orNull = (value: number): number | null =>
  Number.isFinite(value) ? Number(value.toPrecision(4)) : null;

function recoveryOf(outcomes: readonly Weighted[]): Recovery {
  const found = outcomes.filter((outcome) => outcome.found);
  const total = sumOf(outcomes, ({ weight }) => weight);
  const share = sumOf(found, ({ weight }) => weight) / total;
  const excess = new Map<TestPoint, number>();
  for (const outcome of outcomes) {
    const { point, weight } = outcome;
    excess.set(point, (excess.get(point) ?? 0) + weight * ((outcome.found ? 1 : 0) - share));
  }
  const points = excess.size;
  const squares = sumOf([...excess.values()], (value) => value * value);
  // When all are found, or none, the next point could still have gone the other way.
  const error = Math.max(Math.sqrt((squares * points) / (points - 1)) / total, 1 / (points + 2));
  return {
    injected: outcomes.length,
    recovered: found.length,
    points,
    share: orNull(share),
    error: orNull(error),
  };
}

/** Outcomes beyond the bins are left out, as are the empty bins at the end. */
function inBins(
  outcomes: readonly Weighted[],
  valueOf: (outcome: Weighted) => number,
  { first, step, count }: { first: number; step: number; count: number },
): RecoveryBin[] {
  const bins = Array.from({ length: count }, (): Weighted[] => []);
  for (const outcome of outcomes) bins[Math.floor((valueOf(outcome) - first) / step + 1e-9)]?.push(outcome);
  const edge = (index: number): number => Number((first + index * step).toPrecision(10));
  return bins
    .slice(0, bins.findLastIndex((bin) => bin.length > 0) + 1)
    .map((bin, index) => ({ from: edge(index), to: edge(index + 1), ...recoveryOf(bin) }));
}

/** Bins of a round width that hold all but the highest `overflow` of the values. */
export function roundBins(
  values: Float64Array,
  count: number,
  leastStep: number,
  overflow = 0,
): Parameters<typeof inBins>[2] {
  const [low, high] = [quantile(values, 0), quantile(values, 1 - overflow)];
  const wanted = Math.max((high - low) / count, leastStep);
  const decade = 10 ** Math.floor(Math.log10(wanted));
  const step = decade * ([1, 2, 2.5, 5].find((factor) => factor * decade >= wanted) ?? 10);
  const first = step * Math.floor(low / step);
  return { first, step, count: values.length > 0 ? Math.floor((high - first) / step + 1e-9) + 1 : 0 };
}

/**
 * The peak at which the share reaches `level`, after isotonic regression by pooling adjacent violators. If
 * the faintest bin is there already, that bin's middle.
 */
export function limitOf(bins: readonly RecoveryBin[], level: number): number | null {
  const filled = bins.filter(({ points }) => points >= FEWEST_POINTS);
  const pools: { injected: number; recovered: number; bins: number }[] = [];
  for (const { injected, share } of filled) {
    const pool = { injected, recovered: injected * (share ?? 0), bins: 1 };
    for (let last = pools.at(-1); last; last = pools.at(-1)) {
      if (last.recovered / last.injected <= pool.recovered / pool.injected) break;
      for (const key of ['injected', 'recovered', 'bins'] as const) pool[key] += last[key];
      pools.pop();
    }
    pools.push(pool);
  }
  const shares = pools.flatMap((pool) => new Array<number>(pool.bins).fill(pool.recovered / pool.injected));
  const middles = filled.map(({ from, to }) => (from + to) / 2);
  const at = shares.findIndex((share) => share >= level);
  if (at <= 0) return orNull(middles[at] ?? NaN);
  const part = (level - shares[at - 1]) / (shares[at] - shares[at - 1]);
  return orNull(middles[at - 1] + part * (middles[at] - middles[at - 1]));
}

/** Every point counts alike here, so the map does not depend on the fit. */
function mapOf(outcomes: readonly Weighted[], { signed, rms, widths, summary }: Evidence): RecoveryCell[] {
  const { least, most } = HEIGHTS_IN_RMS[signed ? 'signed' : 'intensity'];
  const heightAt = (row: number): number =>
    Number((rms * least * (most / least) ** (row / HEIGHT_BINS)).toPrecision(2));
  const scale = summary.scaleKm ?? 1;
  const sizes = roundBins(
    Float64Array.of(widths.narrowest * scale, 0.999 * widths.widest * scale),
    SIZE_BINS,
    0,
  );
  return Array.from({ length: HEIGHT_BINS }, (_, row) => {
    const [from, to] = [heightAt(row), heightAt(row + 1)];
    const inRow = outcomes.filter(
      ({ point }) => rms * point.heightInRms >= from && rms * point.heightInRms < to,
    );
    return Array.from({ length: sizes.count }, (_, column) => {
      const [sizeFrom, sizeTo] = [column, column + 1].map((edge) => sizes.first + edge * sizes.step);
      const inCell = inRow.filter(
        ({ point }) => scale * point.widthPx >= sizeFrom && scale * point.widthPx < sizeTo,
      );
      return {
        from,
        to,
        sizeFrom,
        sizeTo,
        ...recoveryOf(inCell.map((outcome) => ({ ...outcome, weight: 1 }))),
      };
    });
  }).flat();
}

export type Selection = Omit<CompletenessFigures, 'falseShare' | 'frozen' | 'corrected'>;

export function selectionOf(evidence: Evidence, { weights, lifetimeRatio }: Correction): Selection {
  const { signed, passes, points } = evidence;
  const { scaleKm, cadenceS } = evidence.summary;
  const scored = points.flatMap((point, i) =>
    point.outcomes.flatMap((outcome) => (outcome.ignore ? [] : [{ ...outcome, point, weight: weights[i] }])),
  );
  const outcomes = scored.filter(({ weight }) => weight > 0);
  const peakBins = { ...PEAK_BINS[signed ? 'signed' : 'intensity'], count: MOST_PEAK_BINS };
  const byPeak = inBins(outcomes, ({ peak }) => peak, peakBins);
  const sizeOf = ({ point }: Weighted): number => point.widthPx * (scaleKm ?? 1);
  const timeOf = ({ timeStep }: Weighted): number => timeStep * (cadenceS ?? 1);
  const sizeBins = roundBins(Float64Array.from(outcomes, sizeOf), SIZE_BINS, 0.25 * (scaleKm ?? 1), 0.01);
  const meanOf = (valueOf: (outcome: Weighted) => number | undefined): number => {
    const known = outcomes.filter((outcome) => Number.isFinite(valueOf(outcome)));
    return (
      sumOf(known, (outcome) => outcome.weight * (valueOf(outcome) ?? 0)) /
      sumOf(known, ({ weight }) => weight)
    );
  };
  const path = (key: 'truePath' | 'foundPath'): number =>
    sumOf(points, ({ motion }, i) => weights[i] * motion[key]);
  const errorPx = Math.sqrt(meanOf((outcome) => outcome.errorPx ** 2));
  const diameter = meanOf(({ point }) => point.widthPx * Math.sqrt(point.elongation));
  return {
    peakUnit: signed ? 'noise sigma' : 'quiet mean',
    sizeUnit: scaleKm === null ? 'px' : 'km',
    timeUnit: cadenceS === null ? 'frames' : 's',
    frames: new Set(scored.map(({ timeStep }) => timeStep)).size,
    passes,
    overall: recoveryOf(outcomes),
    byPeak,
    bySize: inBins(outcomes, sizeOf, sizeBins),
    byTime: inBins(
      outcomes,
      timeOf,
      roundBins(Float64Array.from(outcomes, timeOf), TIME_BINS, cadenceS ?? 1),
    ),
    byPeakAndSize: mapOf(scored, evidence),
    limits: { peak50: limitOf(byPeak, 0.5), peak90: limitOf(byPeak, 0.9) },
    positionErrorPx: orNull(errorPx),
    positionErrorKm: orNull(errorPx * (scaleKm ?? NaN)),
    bias: {
      size: orNull(meanOf(({ found }) => found && equivalentDiameter(found.areaPx)) / diameter - 1),
      fwhm: orNull(meanOf(({ found }) => found?.fwhmPx) / meanOf(({ point }) => point.widthPx) - 1),
      speed: orNull(path('foundPath') / path('truePath') - 1),
      lifetime: evidence.summary.lifetime?.meanFrames ? orNull(lifetimeRatio - 1) : null,
    },
  };
}
