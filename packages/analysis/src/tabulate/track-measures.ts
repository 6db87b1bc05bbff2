import type { Cell, Column, Condensing } from '@mbptrack/core';
import { widened } from './track-records.js';

type Rule = Exclude<Condensing, 'none'>;

const PREFIXES: Record<Rule, string> = {
  mean: 'mean',
  sum: 'total',
  largest: 'peak',
  strongest: 'peak',
  smallest: 'least',
  any: 'any',
};

const COMBINE: Record<Rule, (held: number, value: number) => number> = {
  mean: (held, value) => held + value,
  sum: (held, value) => held + value,
  largest: Math.max,
  smallest: Math.min,
  any: Math.max,
  strongest: (held, value) => (Math.abs(value) > Math.abs(held) ? value : held),
};

const hasWord = (name: string, word: string): boolean => name.split('_').includes(word);

/** Plugins and run folders of release 0.1.0 declare no rule, and keep the one that their names gave them. */
function ruleOf({ name, condense }: Column): Condensing {
  if (condense) return condense;
  if (hasWord(name, 'peak')) return name.endsWith('contrast') ? 'largest' : 'strongest';
  const isSize = ['area_px', 'diameter_px', 'fwhm_px'].includes(name);
  return isSize || ['mean', 'flux', 'confidence'].some((word) => hasWord(name, word)) ? 'mean' : 'none';
}

/** One column of detections.csv, condensed for each track. */
export class TrackMeasure {
  readonly column: Column;
  /** What goes before the name when another column has it. */
  readonly prefix: string;
  private readonly combine: (held: number, value: number) => number;
  private values = new Float64Array(0);
  private counts = new Int32Array(0);

  constructor(
    { name, unit, help }: Column,
    private readonly index: number,
    private readonly rule: Rule,
  ) {
    this.prefix = PREFIXES[rule];
    this.combine = COMBINE[rule];
    this.column = {
      name: rule === 'any' || hasWord(name, this.prefix) ? name : `${this.prefix}_${name}`,
      ...(unit && { unit }),
      type: 'number',
      help: rule === 'any' ? help : `${help}: the ${rule} of the track's measured rows`,
    };
  }

  reserve(capacity: number): void {
    if (capacity <= this.counts.length) return;
    this.values = widened(this.values, capacity);
    this.counts = widened(this.counts, capacity);
  }

  add(particle: number, row: readonly Cell[]): void {
    const value = row[this.index] as number;
    if (!Number.isFinite(value)) return;
    this.values[particle] =
      this.counts[particle]++ === 0 ? value : this.combine(this.values[particle], value);
  }

  valueOf(particle: number): number {
    const count = this.counts[particle];
    return count === 0 ? NaN : this.values[particle] / (this.rule === 'mean' ? count : 1);
  }
}

export function trackMeasures(columns: readonly Column[]): TrackMeasure[] {
  return columns.flatMap((column, index) => {
    const rule = ruleOf(column);
    return column.type === 'text' || rule === 'none' ? [] : new TrackMeasure(column, index, rule);
  });
}
