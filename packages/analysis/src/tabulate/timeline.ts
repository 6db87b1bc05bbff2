import { missedFrames } from '@mbptrack/kernels';
import { Fate } from './fate.js';
import type { TrackRecords } from './track-records.js';

/** The usable frames, as parallel lists. */
export interface Timeline {
  readonly frames: number[];
  readonly ticks: number[];
  readonly timesS: number[];
}

/** A stretch of the usable frames, by their places, that no track enters or leaves. */
export interface Segment {
  readonly first: number;
  readonly last: number;
}

/** Cuts the series wherever frames are missing or unusable and no track continues across. */
export function segmentsOf({ ticks }: Timeline, records: TrackRecords): Segment[] {
  const opened = new Int32Array(ticks.length);
  for (const particle of records.particles()) {
    opened[records.first[particle]]++;
    opened[records.last[particle]]--;
  }
  const segments: Segment[] = [];
  for (let last = 0, first = 0, crossing = 0; last < ticks.length; last++) {
    crossing += opened[last];
    if (last + 1 < ticks.length && (crossing > 0 || missedFrames(ticks[last], ticks[last + 1]) === 0))
      continue;
    segments.push({ first, last });
    first = last + 1;
  }
  return segments;
}

/** Corrects the fates that only the whole series can tell. */
export function settleFates(records: TrackRecords, segments: readonly Segment[]): void {
  const resumptions = new Set(segments.slice(1).map(({ first }) => first));
  const { beginning, ending, beganWith, endedWith } = records;
  for (const particle of records.particles()) {
    if (resumptions.has(records.first[particle])) [beginning[particle], beganWith[particle]] = [Fate.gap, 0];
    if (resumptions.has(records.last[particle] + 1)) [ending[particle], endedWith[particle]] = [Fate.gap, 0];
  }
  // The tracks that seemed to merge into a new one may all have returned from a gap.
  const absorbing = new Set<number>();
  for (const particle of records.particles()) {
    const heir = endedWith[particle];
    const formsHeir = ending[particle] === Fate.part && records.first[heir] === records.last[particle] + 1;
    if (formsHeir) absorbing.add(heir);
  }
  for (const particle of records.particles()) {
    if (beginning[particle] !== Fate.whole || absorbing.has(particle)) continue;
    [beginning[particle], beganWith[particle]] = [Fate.alone, 0];
  }
}
