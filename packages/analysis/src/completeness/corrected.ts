// The corrected figures and distributions in physical units, withheld where the data cannot support them.
import { UserError, type CodedMessage } from '@mbptrack/core';
import { HEIGHTS_IN_RMS } from '@mbptrack/simulator';
import type { Estimate } from '../analyzers/sections.js';
import { applying, percent } from '../analyzers/shared/text.js';
import type { Corrected, CorrectedDistribution, FrozenControl } from '../model/completeness.js';
import type { Correction } from './correction.js';
import { sumOf, type Evidence } from './evidence.js';
import { orNull, roundBins, type Selection } from './selection.js';

/** Too little is found under these shares: of the whole population, and of the points of one size. */
const LEAST_FOUND = { overall: 0.25, ofSize: 0.15 };
/** No more of the population than this may have sizes of which too little is found. */
const MOST_UNSEEN = 0.4;
const MOST_RELATIVE_ERROR = 0.5;
const FEWEST_TRACKS = 10;
const BINS = 16;

export const rounded = ({ value, error }: Estimate): Estimate => ({
  value: orNull(value) ?? 0,
  error: orNull(error ?? NaN),
});

export function leastHeightInRms({ signed, rms }: Evidence, minHeight?: number): number {
  const { least, most } = HEIGHTS_IN_RMS[signed ? 'signed' : 'intensity'];
  const [lowest, highest] = [least, most / 2].map((limit) => Number((limit * rms).toPrecision(3)));
  if (minHeight === undefined) return least;
  if (minHeight >= lowest && minHeight <= highest) return minHeight / rms;
  throw new UserError(
    `--min-height is ${minHeight}, but these frames can be tested from ${lowest} to ${highest}. Give a height between those.`,
  );
}

function edgesOver(low: number, high: number, leastStep: number): number[] {
  const { first, step, count } = roundBins(Float64Array.of(low, 0.999 * high), BINS, leastStep);
  return Array.from({ length: count + 1 }, (_, i) => Number((first + i * step).toPrecision(10)));
}

const perBin = <Value>(edges: readonly number[], valueOf: (from: number, to: number) => Value): Value[] =>
  edges.slice(1).map((to, i) => valueOf(edges[i], to));

function fwhmDistribution(
  { rows, widths, summary }: Evidence,
  correction: Correction,
  { bySize }: Selection,
): CorrectedDistribution {
  const scale = summary.scaleKm ?? 1;
  const edges = edgesOver(widths.narrowest * scale, widths.widest * scale, 0);
  const sizes = rows.map(({ fwhmPx }) => fwhmPx * scale).filter(Number.isFinite);
  const foundAt = (size: number): number => (bySize.find(({ to }) => size < to) ?? bySize.at(-1))?.share ?? 0;
  return {
    edges,
    measured: perBin(
      edges,
      (from, to) => orNull(sizes.filter((size) => size >= from && size < to).length / sizes.length) ?? 0,
    ),
    corrected: perBin(edges, (from, to) => orNull(correction.shareBetween(from / scale, to / scale)) ?? 0),
    unreliable: perBin(edges, (from, to) => foundAt((from + to) / 2) < LEAST_FOUND.ofSize),
  };
}

/** Breaks are a competing risk of constant hazard, so the Kaplan-Meier curve is divided by their survival function. */
function lifetimeDistribution({ summary }: Evidence, meanFrames: number): CorrectedDistribution | null {
  const { lifetime, cadenceS } = summary;
  if (!lifetime?.meanFrames || lifetime.survival.fraction.length < 2) return null;
  const { fraction, atRisk, ageFrames } = lifetime.survival;
  const unit = cadenceS ?? 1;
  const hazard = 1 / lifetime.meanFrames.value - 1 / meanFrames;
  let least = 1;
  const unbroken = fraction.map(
    (share, i) => (least = Math.min(least, share * Math.exp(hazard * ageFrames[i]))),
  );
  const edges = edgesOver(0, ageFrames[ageFrames.length - 1] * unit, 3 * unit);
  const stepAt = (time: number): number => ageFrames.findLastIndex((age) => age * unit <= time);
  const shares = (curve: readonly number[]): number[] =>
    perBin(edges, (from, to) => orNull(curve[stepAt(from)] - curve[stepAt(to)]) ?? 0);
  const unreliable = perBin(
    edges,
    (from, to) => from < lifetime.shortestFrames * unit || atRisk[stepAt(to)] < FEWEST_TRACKS,
  );
  return { edges, measured: shares(fraction), corrected: shares(unbroken), unreliable };
}

export function correctedOf(
  evidence: Evidence,
  correction: Correction,
  selection: Selection,
  leastInRms: number,
): { corrected: Corrected; warnings: CodedMessage[] } {
  const { figures, foundShare } = correction;
  const { abundance, lifetime, speed, scaleKm, cadenceS } = evidence.summary;
  const sizes = fwhmDistribution(evidence, correction, selection);
  const unseen = sumOf(sizes.corrected, (share, i) => (sizes.unreliable[i] ? share : 0));
  const trueTracks = sumOf(evidence.tracks, ({ rows }) => sumOf(rows, ({ chance }) => chance) / rows.length);
  const isFew = trueTracks < FEWEST_TRACKS;
  const isSure = ({ value, error }: Estimate): boolean =>
    value > 0 && (error ?? NaN) < MOST_RELATIVE_ERROR * value;
  const isCutOff =
    !isFew && !(foundShare >= LEAST_FOUND.overall && unseen <= MOST_UNSEEN && isSure(figures.count));
  const given = (figure: Estimate, unit: number | null | undefined, unitError = 0): Estimate | null =>
    isFew || isCutOff || !unit || !isSure(figure)
      ? null
      : rounded({
          value: figure.value * unit,
          error: Math.hypot((figure.error ?? 0) * unit, figure.value * unitError),
        });
  const lives = given(figures.lifetime, lifetime?.meanFrames && 1);
  const corrected = {
    minHeight: Number((leastInRms * evidence.rms).toPrecision(3)),
    foundShare: orNull(foundShare),
    densityPerMm2: given(figures.count, abundance?.densityPerMm2?.value),
    fwhmMeanKm: given(figures.fwhm, scaleKm),
    areaMeanKm2: given(figures.area, scaleKm && scaleKm ** 2),
    lifetimeMeanS: lives && given(lives, cadenceS),
    rmsSpeedKmPerS: given(
      figures.speed,
      speed?.denoisedRmsKmPerS?.value,
      speed?.denoisedRmsKmPerS?.error ?? 0,
    ),
    fwhmDistribution: isFew
      ? null
      : { ...sizes, unreliable: sizes.unreliable.map((flag) => flag || isCutOff) },
    lifetimeDistribution: lives && lifetimeDistribution(evidence, lives.value),
  };
  const warnings = applying(
    isFew && {
      code: 'too-few-to-correct',
      message: `No figure is corrected: that needs ${FEWEST_TRACKS} true tracks, and the run has about ${Math.round(trueTracks)}. Use a larger field or a longer series.`,
    },
    isCutOff && {
      code: 'distribution-cut-off',
      message:
        `The detector cuts the distribution off: it finds about ${percent(foundShare || 0)} of the points higher than ${corrected.minHeight}` +
        `${unseen > MOST_UNSEEN ? `, and hardly any of the sizes that ${percent(unseen)} of them have` : ''}. That is too little to ` +
        'correct, so the corrected figures are null. Raise --min-height, or use a pipeline that finds more.',
    },
    !isFew &&
      !isCutOff &&
      !lives &&
      Boolean(lifetime?.meanFrames) && {
        code: 'lifetime-not-corrected',
        message:
          'Tracks end too often by breaking for the true endings to be counted, so the lifetime as measured is too short and the ' +
          'corrected one is null. Use a longer series, more --points, or a tracker that bridges longer gaps.',
      },
  );
  return { corrected, warnings };
}

export function frozenOf(
  { frozen, points, cadencesPerFrame }: Evidence,
  { weights }: Correction,
): FrozenControl | null {
  if (!frozen) return null;
  const { counts, events, speed, cadenceS } = frozen;
  const immortal = (
    valueOf: (outcome: (typeof points)[number]['outcomes'][number]) => number,
    power = 1,
  ): number =>
    sumOf(points, (point, i) =>
      point.immortal ? (weights[i] * sumOf(point.outcomes, valueOf)) ** power : 0,
    );
  const trackedS = immortal(({ found }) => (found ? 1 : 0)) * cadencesPerFrame * (cadenceS ?? NaN);
  // A break gives one track an ending and another a beginning.
  const [breaks, variance] = [1, 2].map((power) => immortal(({ trackEnds }) => trackEnds / 2, power));
  // The summary's own rates leave out the shortest track's length at each end, which here is the whole series.
  const livedS = counts.detections * (cadenceS ?? NaN);
  const rateOf = (count = 0): Estimate | null =>
    livedS > 0 ? rounded({ value: count / livedS, error: Math.sqrt(Math.max(1, count)) / livedS }) : null;
  return {
    frames: counts.usableFrames,
    objectsPerFrame: orNull(counts.detections / counts.usableFrames) ?? 0,
    birthsPerS: rateOf(events.birth?.count),
    deathsPerS: rateOf(events.death?.count),
    splitsPerS: rateOf(events.split?.count),
    mergesPerS: rateOf(events.merge?.count),
    breaksPerS:
      trackedS > 0 ? rounded({ value: breaks / trackedS, error: Math.sqrt(variance) / trackedS }) : null,
    meanSpeedKmPerS: speed?.meanKmPerS ?? null,
    denoisedMeanKmPerS: speed?.denoisedMeanKmPerS ?? null,
    denoisedUpperLimitKmPerS: speed?.denoisedUpperLimitKmPerS ?? null,
  };
}
