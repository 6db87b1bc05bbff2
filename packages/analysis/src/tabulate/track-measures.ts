import type { Column } from '@mbptrack/core';
import { widened } from './track-records.js';

/** Columns of detections.csv that tracks.csv averages, and those of which it keeps the extreme. */
const SIZES = ['area_px', 'diameter_px', 'fwhm_px'];
const AVERAGED = /(^|_)(mean|flux|confidence)(_|$)/;
const PEAKS = /(^|_)peak(_|$)/;

/** One column of detections.csv, condensed for each track. */
export class TrackMeasure {
  readonly column: Column;
  private readonly rule: 'mean' | 'largest' | 'strongest';
  private values = new Float64Array(0);
  private counts = new Int32Array(0);

  constructor(
    source: Column,
    private readonly index: number,
  ) {
    const { name, unit, help } = source;
    this.rule = !PEAKS.test(name) ? 'mean' : name.endsWith('contrast') ? 'largest' : 'strongest';
    this.column = {
      name: this.rule !== 'mean' || /(^|_)mean(_|$)/.test(name) ? name : `mean_${name}`,
      ...(unit && { unit }),
      type: 'number',
      help: `${help}: the ${this.rule} of the track's measured rows`,
    };
  }

  reserve(capacity: number): void {
    if (capacity <= this.counts.length) return;
    this.values = widened(this.values, capacity);
    this.counts = widened(this.counts, capacity);
  }

  add(particle: number, row: ArrayLike<number>): void {
    const value = row[this.index];
    if (!Number.isFinite(value)) return;
    const held = this.values[particle];
    const isFirst = this.counts[particle]++ === 0;
    if (this.rule === 'mean') this.values[particle] = held + value;
    else if (isFirst || (this.rule === 'largest' ? value > held : Math.abs(value) > Math.abs(held))) {
      this.values[particle] = value;
    }
  }

  valueOf(particle: number): number {
    const count = this.counts[particle];
    return count === 0 ? NaN : this.values[particle] / (this.rule === 'mean' ? count : 1);
  }
}

export function trackMeasures(columns: readonly Column[]): TrackMeasure[] {
  return columns.flatMap((column, index) => {
    const { name, type } = column;
    const wanted = type !== 'text' && (SIZES.includes(name) || AVERAGED.test(name) || PEAKS.test(name));
    return wanted ? [new TrackMeasure(column, index)] : [];
  });
}
