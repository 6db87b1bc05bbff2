import type { DiffusionFit, DiffusionSummary, Estimate, SpeedSummary } from '../model/summary.js';
import { LAGS, LagSum, lagSums, SpeedSum, type Displacements } from './displacements.js';
import { finiteOrNull, scaled, scaledList, type Units } from './estimate.js';
import { fitPowerLaw, INDEX_RANGE, LEAST_LAGS, shortLags, valueAt, type MsdPoint } from './power-law.js';

/** Lags with fewer pairs than this share of the most are left to the few, untypical, longest tracks. */
const LEAST_SHARE_OF_PAIRS = 0.05;
const LEAST_PAIRS = 5;
/** In units of σ. */
const RAYLEIGH_MEDIAN = Math.sqrt(2 * Math.LN2);

function pointAt(totals: Float64Array, slot: number): MsdPoint {
  const sum = (which: number): number => totals[lagSums(slot) + which];
  const pairs = sum(LagSum.pairs);
  const lag = sum(LagSum.lag) / pairs;
  return {
    pairs,
    lag,
    lagVariance: sum(LagSum.lagSquared) / pairs - lag * lag,
    msd: sum(LagSum.squaredPx) / pairs,
  };
}

function fitDiffusion(
  { sums }: Displacements,
  slots: readonly number[],
  { km, seconds }: Units,
): { fit: DiffusionFit; denoisedRms: Estimate | null } | undefined {
  const totals = sums.totals();
  const pairs = slots.map((slot) => pointAt(totals, slot).pairs);
  const least = Math.max(LEAST_PAIRS, LEAST_SHARE_OF_PAIRS * Math.max(...pairs));
  const fitted = slots.slice(0, pairs.findLastIndex((count) => count >= least) + 1);
  const points = fitted.map((slot) => pointAt(totals, slot));
  if (points.length < LEAST_LAGS || points.some(({ msd }) => msd <= 0)) return undefined;
  const short = shortLags(points);
  const law = fitPowerLaw(points, short);
  const isInside = law.index > INDEX_RANGE[0] + 1e-3 && law.index < INDEX_RANGE[1] - 1e-3;
  if (!(law.amplitude > 0 && isInside)) return undefined;

  const middleLag = Math.sqrt(points[0].lag * points[points.length - 1].lag);
  const { index, amplitude, noise, coefficient, denoisedRms } = sums.jackknife((some) => {
    const { index, amplitude, offset } = fitPowerLaw(
      fitted.map((slot) => pointAt(some, slot)).filter(({ pairs }) => pairs > 0),
      short,
    );
    const motion = some[SpeedSum.speedSquared] - offset * some[SpeedSum.inverseLagSquared];
    return {
      index,
      amplitude,
      noise: Math.sqrt(offset / 4),
      coefficient: (amplitude * index * middleLag ** (index - 1)) / 4,
      denoisedRms: Math.sqrt(Math.max(0, motion) / some[LagSum.pairs]),
    };
  });
  // Motion that hides in the noise leaves the index to chance.
  if (amplitude.error !== null && amplitude.value < amplitude.error) return undefined;
  // A noise held at its bound has no scatter to measure.
  const noisePx = noise.value > 0 ? noise : { value: 0, error: null };
  const msdPx2 = points.map((point) => valueAt(law, point));
  return {
    denoisedRms: scaled(denoisedRms, 1),
    fit: {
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
    },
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

function speedSummary(
  { sums, speeds }: Displacements,
  denoisedRms: Estimate | null,
  units: Units,
): SpeedSummary {
  const kmPerS = units.km / units.seconds;
  const { mean, rms, sigma } = sums.jackknife((some) => {
    const rms = Math.sqrt(some[SpeedSum.speedSquared] / some[LagSum.pairs]);
    return { mean: some[SpeedSum.speed] / some[LagSum.pairs], rms, sigma: rms / Math.SQRT2 };
  });
  const rayleigh = (speed: number): number => 1 - Math.exp(-((speed / rms.value) ** 2));
  const { bars, edges } = speeds.histogram(
    { origin: 0, narrowest: 2 ** -10 },
    rms.value > 0 ? rayleigh : undefined,
  );
  const median = speeds.quantile(0.5);
  return {
    samples: speeds.count,
    meanPxPerFrame: mean,
    meanKmPerS: scaled(mean, kmPerS),
    medianPxPerFrame: median,
    medianKmPerS: finiteOrNull(median * kmPerS),
    rmsPxPerFrame: rms,
    rmsKmPerS: scaled(rms, kmPerS),
    denoisedRmsPxPerFrame: denoisedRms,
    denoisedRmsKmPerS: scaled(denoisedRms, kmPerS),
    rayleigh: {
      sigmaPxPerFrame: sigma,
      sigmaKmPerS: scaled(sigma, kmPerS),
      sigmaFromMedianPxPerFrame: median / RAYLEIGH_MEDIAN,
      sigmaFromMedianKmPerS: finiteOrNull((median / RAYLEIGH_MEDIAN) * kmPerS),
    },
    histogram: { edgesPxPerFrame: edges, edgesKmPerS: scaledList(edges, kmPerS), ...bars },
  };
}

export function summariseMotion(
  displacements: Displacements,
  units: Units,
): { speed: SpeedSummary | null; diffusion: DiffusionSummary | null } {
  const totals = displacements.sums.totals();
  const slots = LAGS.map((_, slot) => slot).filter((slot) => pointAt(totals, slot).pairs > 0);
  if (slots.length === 0) return { speed: null, diffusion: null };
  const { fit = null, denoisedRms = null } = fitDiffusion(displacements, slots, units) ?? {};
  return {
    speed: displacements.speeds.count > 0 ? speedSummary(displacements, denoisedRms, units) : null,
    diffusion: { msd: msdCurve(displacements, slots, units), fit },
  };
}
