import type { DiffusionSummary } from '../sections.js';
import { scaledList, type Units } from '../shared/estimate.js';
import { filledSlots, pointAt, type MsdFitter } from '../shared/msd.js';
import type { PatchSums } from '../shared/patches.js';

/** The coefficient between each two neighbouring lags. The noise drops out of their difference. */
export function coefficientsByScale(
  sums: PatchSums,
  fitter: MsdFitter,
  { km, seconds }: Units,
): DiffusionSummary['byScale'] {
  const totals = sums.totals();
  const { points } = fitter;
  const { offset } = fitter.lawOf(totals);
  const slots = filledSlots(totals).slice(0, points.length);
  const slopes = sums.jackknife<number>((some) =>
    slots.slice(1).map((slot, i) => {
      const [from, to] = [pointAt(some, slots[i]), pointAt(some, slot)];
      return (to.msd - from.msd) / (to.lag - from.lag) / 4;
    }),
  );
  const between = points.slice(1).map((to, i) => ({
    lag: (points[i].lag + to.lag) / 2,
    scale: Math.sqrt((points[i].msd + to.msd) / 2 - offset),
    ...slopes[i],
  }));
  const moved = between.filter(({ scale }) => scale > 0);
  const [lags, scales] = [moved.map(({ lag }) => lag), moved.map(({ scale }) => scale)];
  const [values, errors] = [moved.map(({ value }) => value), moved.map(({ error }) => error)];
  return {
    lagFrames: lags,
    lagS: scaledList(lags, seconds),
    scalePx: scales,
    scaleKm: scaledList(scales, km),
    coefficientPx2PerFrame: values,
    coefficientKm2PerS: scaledList(values, (km * km) / seconds),
    errorPx2PerFrame: errors,
    errorKm2PerS: scaledList(errors, (km * km) / seconds),
  };
}
