import type { AbundanceSummary, Estimate, Summary } from '../model/summary.js';
import type { Displacements } from './displacements.js';
import { finiteOrNull, KM2_PER_MM2, scaled } from './estimate.js';
import { summariseLifetimes } from './lifetimes.js';
import { summariseMotion } from './motion.js';
import { summariseEvents } from './rates.js';
import type { Sizes } from './sizes.js';
import { WatchedLives, type TabulatedRun } from './watched-lives.js';

const SIGNIFICANT_DIGITS = 7;

function summariseAbundance({ records, ticks, validAreaPx, units }: TabulatedRun): AbundanceSummary | null {
  if (validAreaPx === 0) return null;
  // Tracks, not rows, are the independent draws: the variance of a Poisson sum is the sum of the squares.
  const over = (values: ArrayLike<number>, divisor: number): Estimate => {
    let [sum, squares] = [0, 0];
    for (const particle of records.particles()) {
      sum += values[particle];
      squares += values[particle] ** 2;
    }
    return { value: sum / divisor, error: sum > 0 ? Math.sqrt(squares) / divisor : null };
  };
  const densityPerPx2 = over(records.rows, validAreaPx);
  return {
    perFrame: over(records.rows, ticks.length),
    densityPerPx2,
    densityPerMm2: scaled(densityPerPx2, KM2_PER_MM2 / units.km ** 2),
    fillingFactor: over(records.coveredPx, validAreaPx),
  };
}

/** By more than twice their joint error, and by enough to matter. */
function disagree(a: Estimate | null | undefined, b: Estimate | null | undefined): boolean {
  if (!a?.error || !b?.error) return false;
  return Math.abs(a.value - b.value) > Math.max(2 * Math.hypot(a.error, b.error), 0.1 * a.value);
}

function notesOn({ speed, lifetime, diffusion }: Omit<Summary, 'notes'>, run: TabulatedRun): string[] {
  const percent = (fraction: number): string => `${Math.round(100 * fraction)}%`;
  const motionShare = speed?.denoisedRmsPxPerFrame
    ? speed.denoisedRmsPxPerFrame.value / speed.rmsPxPerFrame.value
    : 1;
  const extrapolated = lifetime?.extrapolatedFraction ?? 0;
  const coreShare = speed
    ? speed.rayleigh.sigmaFromMedianPxPerFrame / speed.rayleigh.sigmaPxPerFrame.value
    : 1;
  const breaks = run.segments.length - 1;
  return [
    Number.isNaN(run.units.km) && 'The scale is unknown, so values in km are absent.',
    Number.isNaN(run.units.seconds) &&
      run.frames > 1 &&
      'The cadence is unknown, so values in seconds are absent.',
    run.ticks.length === 1 && 'One frame gives no speeds, lifetimes or events.',
    breaks > 0 &&
      `No track crosses ${breaks === 1 ? 'a break' : `${breaks} breaks`} in the series. ` +
        'The tracks that stop or start there count as cut short.',
    motionShare < 0.9 &&
      `Centroid noise inflates the speeds: without it, their rms is ${percent(motionShare)} of that measured.`,
    coreShare < 0.85 &&
      'The speeds have a longer tail than a Rayleigh distribution, as when centroids jump at splits and merges: ' +
        `the σ that matches their median is ${percent(coreShare)} of the fitted one.`,
    diffusion?.fit === null &&
      'The tracks are too few, too short or too still to fit a diffusion law, or to tell their speeds from noise.',
    lifetime?.meanFrames === null &&
      'No track was seen from beginning to end, so the lifetime curve gives no mean.',
    extrapolated > 0.2 &&
      `Many lives outlast the series: ${percent(extrapolated)} of the mean lifetime is extrapolated.`,
    disagree(lifetime?.meanFrames, lifetime?.turnoverFrames) &&
      'The mean lifetime and the turnover time disagree: some points live far longer than the series can show, ' +
        'or the population is not steady.',
  ].filter((note) => note !== false);
}

export function summarise(
  run: TabulatedRun,
  { sizes, displacements, bipoles }: { sizes: Sizes; displacements: Displacements; bipoles: boolean },
): Summary {
  const { records, ticks, units } = run;
  const counts = { frames: run.frames, usableFrames: ticks.length, detections: 0, filled: 0, tracks: 0 };
  for (const particle of records.particles()) {
    counts.tracks++;
    counts.detections += records.rows[particle];
    counts.filled += records.filledRows[particle];
  }
  const lives = new WatchedLives(run);
  const { speed, diffusion } = summariseMotion(displacements, units);
  const figures = {
    scaleKm: finiteOrNull(units.km),
    cadenceS: finiteOrNull(units.seconds),
    counts,
    abundance: summariseAbundance(run),
    diameter: sizes.diameter(units),
    area: sizes.area(units),
    speed,
    lifetime: counts.tracks > 0 && ticks.length > 1 ? summariseLifetimes(lives) : null,
    diffusion,
    events: summariseEvents(lives, bipoles),
  };
  const shortened = JSON.stringify({ ...figures, notes: notesOn(figures, run) }, (_, value: unknown) =>
    typeof value === 'number' && !Number.isInteger(value)
      ? Number(value.toPrecision(SIGNIFICANT_DIGITS))
      : value,
  );
  return JSON.parse(shortened) as Summary;
}
