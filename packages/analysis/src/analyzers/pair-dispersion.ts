// Pair dispersion: how the vector between two tracks changes with the time since both were first
// seen, in classes of their first separation, with a power law that allows for centroid noise.
import { defineAnalyzer, param, type Curve, type Plot } from '@mbptrack/core/plugin';
import { CLASSES, Pairs, separationSum } from './pair-dispersion/pairs.js';
import type { PairClass, PairDispersionSummary } from './pair-dispersion/section.js';
import { finiteOrNull, scaledList, unitsOf, type Units } from './shared/estimate.js';
import { filledSlots, msdFitter, pointAt } from './shared/msd.js';
import { Patches } from './shared/patches.js';
import { TrustedPositions } from './shared/positions.js';
import { isValidFit } from './shared/power-law.js';
import { percent, sampleSize, sampleText, significant, withError } from './shared/text.js';

/** The default separation is 4 Mm, doubled until it spans at least this many pixels. */
const DEFAULT_SEPARATION = { km: 4000, px: 64 };
/** This puts Richardson's index of 3 inside the range of the fit. */
const EXTRA_INDEX = 1;
/** The plot leaves out the lags that have fewer pairs. */
const MIN_PLOTTED_PAIRS = 5;

/** Each class of first separation, and last all of them together. */
function classesOf(pairs: Pairs, maxSeparation: number, { km, seconds }: Units): PairClass[] {
  const sums = pairs.sums();
  const slots = sums.map(filledSlots);
  const fitters = sums.map((totals) => msdFitter(totals, false, EXTRA_INDEX));
  const estimates = pairs.jackknife((some) => {
    const values: Record<string, number> = {};
    some.forEach((totals, i) => {
      for (const slot of slots[i]) values[`${i} ${slot}`] = pointAt(totals, slot).msd;
      const law = fitters[i]?.lawOf(totals);
      if (law) [values[`${i} index`], values[`${i} amplitude`]] = [law.index, law.amplitude];
    });
    return values;
  });
  return sums.map((totals, i) => {
    const points = slots[i].map((slot) => pointAt(totals, slot));
    const [fitter, amplitude] = [fitters[i], estimates[`${i} amplitude`]];
    const last = fitter?.points[fitter.points.length - 1];
    // Motion that hides in the noise leaves the index to chance, or to the slow wander of the centroids.
    const isFitted =
      fitter &&
      last &&
      last.msd > 2 * points[0].msd &&
      isValidFit(fitter.lawOf(totals), EXTRA_INDEX) &&
      amplitude.value > (amplitude.error ?? Infinity);
    const fittedTo = isFitted ? last.lag : NaN;
    const toPx = maxSeparation * 2 ** Math.min(0, i + 1 - CLASSES);
    const fromPx = i % CLASSES === 0 ? 0 : toPx / 2;
    const lagFrames = points.map(({ lag }) => lag);
    const separationPx2 = slots[i].map((slot, at) => totals[separationSum(slot)] / points[at].pairs);
    const dispersionPx2 = points.map(({ msd }) => msd);
    const errorPx2 = slots[i].map((slot) => estimates[`${i} ${slot}`].error);
    return {
      fromPx,
      fromKm: finiteOrNull(fromPx * km),
      toPx,
      toKm: finiteOrNull(toPx * km),
      index: isFitted ? estimates[`${i} index`] : null,
      fittedToLagFrames: finiteOrNull(fittedTo),
      fittedToLagS: finiteOrNull(fittedTo * seconds),
      lagFrames,
      lagS: scaledList(lagFrames, seconds),
      pairs: points.map(({ pairs }) => pairs),
      separationPx2,
      separationKm2: scaledList(separationPx2, km * km),
      dispersionPx2,
      dispersionKm2: scaledList(dispersionPx2, km * km),
      errorPx2,
      errorKm2: scaledList(errorPx2, km * km),
    };
  });
}

function plotsOf({ bySeparation, pairs, lagS, toKm, sampledFraction }: PairDispersionSummary): Plot[] {
  const layers = bySeparation.flatMap((each): Curve[] => {
    const end = each.pairs.findLastIndex((count) => count >= MIN_PLOTTED_PAIRS) + 1;
    const [x, y, error] = [
      each.lagS ?? each.lagFrames,
      each.dispersionKm2 ?? each.dispersionPx2,
      each.errorKm2 ?? each.errorPx2,
    ].map((list) => list.slice(0, end));
    const range = `${significant(each.fromKm ?? each.fromPx)}–${significant(each.toKm ?? each.toPx)} ${toKm ? 'km' : 'px'}`;
    return y.some(Boolean)
      ? [
          {
            type: 'points',
            x,
            y,
            error,
            label: each.index ? `${range}: γ = ${withError(each.index)}` : range,
          },
        ]
      : [];
  });
  const plot: Plot = {
    name: 'pair-dispersion',
    title: 'Pair dispersion',
    kind: 'as measured',
    caption:
      'The mean squared change of the vector r between two tracks, by their first separation. The points include centroid noise, and the index γ is less noise. ' +
      sampleText(Math.max(...pairs), `pairs, and times with fewer than ${MIN_PLOTTED_PAIRS} are left out`) +
      (sampledFraction < 1
        ? ` A sample of ${percent(sampledFraction)} of the tracks was paired with their neighbours.`
        : ''),
    x: { label: `Time since the pair was first seen (${lagS ? 's' : 'frames'})`, log: true },
    y: { label: `Mean |r − r₀|² (${toKm ? 'km²' : 'px²'})`, log: true },
    layers,
    annotations: [`${sampleSize(Math.max(...pairs))} pairs`, 'γ is less noise'],
  };
  return layers.length > 0 ? [plot] : [];
}

export const pairDispersion = defineAnalyzer({
  name: 'pairDispersion',
  summary: 'Pair dispersion: how neighbouring tracks move apart, for several initial separations.',
  parameters: {
    maxSeparation: param.length({
      optional: true,
      above: 0,
      help: 'The largest initial separation of a pair; each narrower class ends at half the next. By default 4 Mm, or more on coarse pixels.',
    }),
  },
  start(context) {
    const units = unitsOf(context);
    const usual = DEFAULT_SEPARATION.km / units.km || DEFAULT_SEPARATION.px;
    const maxSeparation =
      context.params.maxSeparation ??
      usual * 2 ** Math.max(0, Math.ceil(Math.log2(DEFAULT_SEPARATION.px / usual)));
    const pairs = new Pairs(context.shared(Patches), context.shared(TrustedPositions), maxSeparation);
    return {
      frame: () => pairs.addLatest(),
      finish() {
        const classes = classesOf(pairs, maxSeparation, units);
        if (classes[CLASSES].pairs.length === 0) return { section: null };
        const section: PairDispersionSummary = {
          ...classes[CLASSES],
          sampledFraction: pairs.tracks.paired / pairs.tracks.all,
          bySeparation: classes.slice(0, CLASSES).filter((each) => each.pairs.length > 0),
        };
        return { section, plots: plotsOf(section) };
      },
    };
  },
});
