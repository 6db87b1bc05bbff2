import type { LifetimeSummary } from '../model/summary.js';
import { isSeen } from '../tabulate/fate.js';
import { finiteOrNull, scaled, scaledList } from './estimate.js';
import { PatchSums } from './patches.js';
import { shared, within, type WatchedLives } from './watched-lives.js';

// The sums: two for the turnover, then for each age the lives that ended and those last known to go on.
const [LIVED, ENDED] = [0, 1];
const deathsAt = (age: number): number => 2 + 2 * age;
const lastSurvivalsAt = (age: number): number => 3 + 2 * age;

/** Indexed by age, up to the greatest at which a track is at risk. */
interface KaplanMeier {
  readonly atRisk: readonly number[];
  readonly deaths: readonly number[];
  readonly survival: readonly number[];
}

function kaplanMeier(totals: Float64Array): KaplanMeier {
  const curve = { atRisk: [] as number[], deaths: [] as number[], survival: [] as number[] };
  let atRisk = totals.subarray(deathsAt(0)).reduce((sum, count) => sum + count, 0);
  for (let age = 0, fraction = 1; atRisk > 0; age++) {
    const deaths = totals[deathsAt(age)];
    curve.atRisk.push(atRisk);
    curve.deaths.push(deaths);
    curve.survival.push((fraction *= 1 - deaths / atRisk));
    atRisk -= deaths + totals[lastSurvivalsAt(age)];
  }
  return curve;
}

const total = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0);

/** The chance of ending in one frame, if it is the same at every age from this one. */
function hazardFrom({ atRisk, deaths }: KaplanMeier, age: number): number {
  return total(deaths.slice(age)) / total(atRisk.slice(age));
}

/** The area under an exponential that continues the curve with the hazard of its later part. */
function tailArea(curve: KaplanMeier, laterAge: number): number {
  const left = curve.survival.at(-1) ?? NaN;
  return left === 0 ? 0 : left * (1 / hazardFrom(curve, laterAge) - 1);
}

function plotted({ atRisk, deaths, survival }: KaplanMeier, seconds: number): LifetimeSummary['survival'] {
  let greenwood = 0;
  const errors = survival.map((fraction, age) => {
    greenwood += deaths[age] / (atRisk[age] * (atRisk[age] - deaths[age]));
    return fraction > 0 ? fraction * Math.sqrt(greenwood) : 0;
  });
  const ages = [...survival.keys()].filter(
    (age) => age === 0 || deaths[age] > 0 || age === survival.length - 1,
  );
  return {
    ageFrames: ages,
    ageS: scaledList(ages, seconds),
    fraction: ages.map((age) => survival[age]),
    error: ages.map((age) => errors[age]),
    atRisk: ages.map((age) => atRisk[age]),
  };
}

function tally(lives: WatchedLives): {
  sums: PatchSums;
  complete: number;
  censored: number;
  unknownAge: number;
} {
  const { records } = lives.run;
  const counts = {
    sums: new PatchSums(deathsAt(lives.longest + 1)),
    complete: 0,
    censored: 0,
    unknownAge: 0,
  };
  lives.forEach((particle, life, { beginnings, endings }) => {
    const patch = records.patch[particle];
    const [first, last] = life;
    const ended = isSeen(records.ending[particle]) && within(last, endings);
    counts.sums.add(patch, LIVED, shared(life, endings));
    if (ended) counts.sums.add(patch, ENDED, 1);
    if (!isSeen(records.beginning[particle]) || first < beginnings[0]) {
      counts.unknownAge++;
    } else if (ended) {
      counts.complete++;
      counts.sums.add(patch, deathsAt(last - first + 1), 1);
    } else {
      // Seen in n frames, it outlived the age n − 1; whether it ended at n is not known.
      counts.censored++;
      counts.sums.add(patch, lastSurvivalsAt(Math.max(0, Math.min(last, endings[1] + 1) - first)), 1);
    }
  });
  return counts;
}

export function summariseLifetimes(lives: WatchedLives): LifetimeSummary {
  const { seconds } = lives.run.units;
  const { sums, ...counts } = tally(lives);
  const curve = kaplanMeier(sums.totals());
  let passed = 0;
  const laterAge = curve.deaths.findIndex((deaths) => (passed += deaths) >= counts.complete / 2);
  const { mean, decay, turnover } = sums.jackknife((totals) => {
    const some = kaplanMeier(totals);
    const hazard = hazardFrom(some, lives.shortest);
    return {
      mean: total(some.survival) + tailArea(some, laterAge),
      decay: hazard < 1 ? -1 / Math.log1p(-hazard) : NaN,
      turnover: totals[LIVED] / totals[ENDED],
    };
  });
  const medianAge = curve.survival.findIndex((fraction) => fraction <= 0.5 + 1e-12);
  const median = medianAge < 0 ? NaN : medianAge;
  return {
    ...counts,
    shortestFrames: lives.shortest,
    shortestS: finiteOrNull(lives.shortest * seconds),
    meanFrames: scaled(mean, 1),
    meanS: scaled(mean, seconds),
    extrapolatedFraction: finiteOrNull(tailArea(curve, laterAge) / mean.value),
    medianFrames: finiteOrNull(median),
    medianS: finiteOrNull(median * seconds),
    decayFrames: scaled(decay, 1),
    decayS: scaled(decay, seconds),
    turnoverFrames: scaled(turnover, 1),
    turnoverS: scaled(turnover, seconds),
    survival: plotted(curve, seconds),
  };
}
