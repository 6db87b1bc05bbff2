import { defineAnalyzer, type Curve, type Plot } from '@mbptrack/core/plugin';
import type { DiffusionFit, DiffusionSummary } from './sections.js';
import { Displacements } from './shared/displacements.js';
import { finiteOrNull, scaled, scaledList, unitsOf, type Units } from './shared/estimate.js';
import { filledSlots, msdFitter, pointAt } from './shared/msd.js';
import { INDEX_RANGE, valueAt } from './shared/power-law.js';
import { applying, counted, withError } from './shared/text.js';

function fitDiffusion({ sums }: Displacements, { km, seconds }: Units): DiffusionFit | null {
  const totals = sums.totals();
  const fitter = msdFitter(totals);
  if (!fitter) return null;
  const { points } = fitter;
  const law = fitter.lawOf(totals);
  const isInside = law.index > INDEX_RANGE[0] + 1e-3 && law.index < INDEX_RANGE[1] - 1e-3;
  if (!(law.amplitude > 0 && isInside)) return null;

  const middleLag = Math.sqrt(points[0].lag * points[points.length - 1].lag);
  const { index, amplitude, noise, coefficient } = sums.jackknife((some) => {
    const { index, amplitude, offset } = fitter.lawOf(some);
    return {
      index,
      amplitude,
      noise: Math.sqrt(offset / 4),
      coefficient: (amplitude * index * middleLag ** (index - 1)) / 4,
    };
  });
  // Motion that hides in the noise leaves the index to chance.
  if (amplitude.error !== null && amplitude.value < amplitude.error) return null;
  // A noise held at its bound has no scatter to measure.
  const noisePx = noise.value > 0 ? noise : { value: 0, error: null };
  const msdPx2 = points.map((point) => valueAt(law, point));
  return {
    index,
    amplitudePx2: amplitude,
    amplitudeKm2: scaled(amplitude, km * km),
    noisePx,
    noiseKm: scaled(noisePx, km),
    coefficientPx2PerFrame: coefficient,
    coefficientKm2PerS: scaled(coefficient, (km * km) / seconds),
    coefficientLagFrames: middleLag,
    coefficientLagS: finiteOrNull(middleLag * seconds),
    msdPx2,
    msdKm2: scaledList(msdPx2, km * km),
  };
}

function msdCurve(
  { sums }: Displacements,
  slots: readonly number[],
  { km, seconds }: Units,
): DiffusionSummary['msd'] {
  const totals = sums.totals();
  const points = slots.map((slot) => pointAt(totals, slot));
  const estimates = sums.jackknife<number>((some) => slots.map((slot) => pointAt(some, slot).msd));
  const lagFrames = points.map(({ lag }) => lag);
  const msdPx2 = points.map(({ msd }) => msd);
  const errorPx2 = slots.map((_, i) => estimates[i].error);
  return {
    lagFrames,
    lagS: scaledList(lagFrames, seconds),
    pairs: points.map(({ pairs }) => pairs),
    msdPx2,
    msdKm2: scaledList(msdPx2, km * km),
    errorPx2,
    errorKm2: scaledList(errorPx2, km * km),
  };
}

function msdPlot({ msd, fit }: DiffusionSummary): Plot {
  const x = msd.lagS ?? msd.lagFrames;
  const layers: Curve[] = [
    { type: 'points', x, y: msd.msdKm2 ?? msd.msdPx2, error: msd.errorKm2 ?? msd.errorPx2 },
  ];
  if (fit) {
    const y = fit.msdKm2 ?? fit.msdPx2;
    layers.push({
      type: 'line',
      x: x.slice(0, y.length),
      y,
      fit: true,
      label: `γ = ${withError(fit.index)}`,
    });
  }
  return {
    name: 'msd',
    title: 'Mean squared displacement',
    caption:
      `${fit ? 'The fit is a power law of index γ plus centroid noise.' : 'No law fits.'} ` +
      `${counted(msd.pairs[0], 'pair')} at the first lag, ${msd.pairs.at(-1)} at the last.`,
    x: { label: `Lag (${msd.lagS ? 's' : 'frames'})`, log: true },
    y: { label: `MSD (${msd.msdKm2 ? 'km²' : 'px²'})`, log: true },
    layers,
  };
}

export const diffusion = defineAnalyzer({
  name: 'diffusion',
  summary: 'The mean squared displacement against lag, with a power law and the centroid noise.',
  start(context) {
    const units = unitsOf(context);
    const displacements = new Displacements(context.scaleKm);
    return {
      frame: (frame) => displacements.add(frame),
      finish() {
        const slots = filledSlots(displacements.sums.totals());
        if (slots.length === 0) return { section: null };
        const section = {
          msd: msdCurve(displacements, slots, units),
          fit: fitDiffusion(displacements, units),
        };
        return {
          section,
          notes: applying(
            !section.fit && 'The tracks are too few, too short or too still to fit a diffusion law.',
          ),
          plots: section.msd.msdPx2.some((msd) => msd > 0) ? [msdPlot(section)] : [],
        };
      },
    };
  },
});
