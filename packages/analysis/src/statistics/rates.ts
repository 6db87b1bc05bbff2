import type { EventType } from '@mbptrack/core';
import type { Estimate, EventRate, Summary } from '../model/summary.js';
import { BEGINNINGS, ENDINGS, eventOf, Fate } from '../tabulate/fate.js';
import { KM2_PER_MM2, scaled } from './estimate.js';
import { PatchSums } from './patches.js';
import { lengthOf, shared, within, type WatchedLives, type Windows } from './watched-lives.js';

function rateOf(lives: WatchedLives, side: keyof Windows, fate: number): EventRate {
  const { records, ticks, validAreaPx, units } = lives.run;
  const [fates, others, frames, end] =
    side === 'beginnings'
      ? [records.beginning, records.beganWith, records.first, 0]
      : [records.ending, records.endedWith, records.last, 1];
  const sums = new PatchSums(2);
  const occasions = new Set<number>();
  let count = 0;
  lives.forEach((particle, life, windows) => {
    sums.add(records.patch[particle], 1, shared(life, windows[side]));
    if (fates[particle] !== fate) return;
    if (fate !== Fate.alone) {
      // The parts of one whole are one occasion, and so are the two halves of a bipole.
      const other = others[particle];
      const isMutual =
        fate === Fate.bipole && others[other] === particle && frames[other] === frames[particle];
      const key = (isMutual ? Math.max(other, particle) : other) * ticks.length + frames[particle];
      if (occasions.has(key)) return;
      occasions.add(key);
    }
    count++;
    if (within(life[end], windows[side])) sums.add(records.patch[particle], 0, 1);
  });

  const [counted, lived] = sums.totals();
  const { rate } = sums.jackknife(([events, frames]) => ({ rate: events / frames }));
  // No error is below that of counting, not even when nothing was counted.
  const error = Math.max((rate.error ?? 0) * lived, Math.sqrt(Math.max(1, counted)));
  const events: Estimate = { value: counted, error };
  const watchedS = lives.windows.reduce((sum, windows) => sum + lengthOf(windows[side]), 0) * units.seconds;
  const areaMm2 = ((validAreaPx / ticks.length) * units.km ** 2) / KM2_PER_MM2;
  return {
    count,
    countInRate: counted,
    perTrackPerFrame: scaled(events, 1 / lived),
    perTrackPerS: scaled(events, 1 / (lived * units.seconds)),
    perMm2PerS: scaled(events, 1 / (areaMm2 * watchedS)),
  };
}

export function summariseEvents(lives: WatchedLives, bipoles: boolean): Summary['events'] {
  const rates: Partial<Record<EventType, EventRate>> = {};
  for (const fate of bipoles ? [Fate.alone, Fate.part, Fate.bipole] : [Fate.alone, Fate.part]) {
    rates[eventOf(BEGINNINGS, fate) as EventType] = rateOf(lives, 'beginnings', fate);
    rates[eventOf(ENDINGS, fate) as EventType] = rateOf(lives, 'endings', fate);
  }
  return rates;
}
