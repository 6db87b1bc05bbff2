import { lifetimeFrames } from '@mbptrack/kernels';
import type { Segment } from '../tabulate/timeline.js';
import type { TrackRecords } from '../tabulate/track-records.js';
import type { Units } from './estimate.js';

/** A finished run, as the statistics of whole tracks see it. */
export interface TabulatedRun {
  readonly records: TrackRecords;
  /** Of the usable frames. */
  readonly ticks: readonly number[];
  readonly segments: readonly Segment[];
  /** All frames, usable or not. */
  readonly frames: number;
  /** Summed over the frames. */
  readonly validAreaPx: number;
  readonly units: Units;
}

/** Whole cadences from the start of a segment, both ends included. */
export type Span = readonly [first: number, last: number];

/** The times of a segment at which a track's first frame, or its last, is sure to be recognised as such. */
export interface Windows {
  readonly beginnings: Span;
  readonly endings: Span;
}

export const lengthOf = ([first, last]: Span): number => Math.max(0, last - first + 1);
export const shared = (a: Span, b: Span): number => lengthOf([Math.max(a[0], b[0]), Math.min(a[1], b[1])]);
export const within = (time: number, [first, last]: Span): boolean => time >= first && time <= last;

/**
 * Near the ends of a series, two things falsify counts. A minimum lifetime removes the tracks that the end cuts
 * short, and a track that is only in a gap seems to begin or to end. The tracks themselves show how long both are.
 */
export class WatchedLives {
  readonly shortest: number;
  readonly longest: number;
  /** Parallel to the segments. */
  readonly windows: readonly Windows[];
  private readonly segmentAt: Int32Array;

  constructor(readonly run: TabulatedRun) {
    const { records, ticks, segments } = run;
    let [shortest, longest] = [Infinity, 0];
    for (const particle of records.particles()) {
      shortest = Math.min(shortest, this.lifetime(particle));
      longest = Math.max(longest, this.lifetime(particle));
    }
    this.shortest = Math.min(shortest, longest) || 1;
    this.longest = longest;
    this.segmentAt = new Int32Array(ticks.length);
    this.windows = segments.map(({ first, last }, index) => {
      this.segmentAt.fill(index, first, last + 1);
      const end = Math.round(ticks[last] - ticks[first]);
      const gap = Math.min(records.longestGap, Math.floor(end / 4));
      return { beginnings: [1 + gap, end - this.shortest + 1], endings: [this.shortest - 1, end - 1 - gap] };
    });
  }

  lifetime(particle: number): number {
    const { records, ticks } = this.run;
    return lifetimeFrames(ticks[records.first[particle]], ticks[records.last[particle]]);
  }

  /** Each track, with its time in its segment and that segment's windows. */
  forEach(visit: (particle: number, life: Span, windows: Windows) => void): void {
    const { records, ticks, segments } = this.run;
    for (const particle of records.particles()) {
      const segment = this.segmentAt[records.first[particle]];
      const first = Math.round(ticks[records.first[particle]] - ticks[segments[segment].first]);
      visit(particle, [first, first + this.lifetime(particle) - 1], this.windows[segment]);
    }
  }
}
