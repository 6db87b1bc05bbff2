import type { Column, ColumnCells, Condensing, DetectionArrays } from '@mbptrack/core';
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

function combine(rule: Rule, held: number, value: number): number {
  if (rule === 'mean' || rule === 'sum') return held + value;
  if (rule === 'strongest') return Math.abs(value) > Math.abs(held) ? value : held;
  return rule === 'smallest' ? Math.min(held, value) : Math.max(held, value);
}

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
  private values = new Float64Array(0);
  private counts = new Int32Array(0);

  constructor(
    { name, unit, help }: Column,
    private readonly index: number,
    private readonly rule: Rule,
  ) {
    this.prefix = PREFIXES[rule];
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

  add({ particle, filled }: DetectionArrays, cells: readonly ColumnCells[]): void {
    const { values, counts, rule } = this;
    const column = cells[this.index] as Float64Array;
    for (let i = 0; i < column.length; i++) {
      if (filled[i] || !Number.isFinite(column[i])) continue;
      const at = particle[i];
      values[at] = counts[at]++ === 0 ? column[i] : combine(rule, values[at], column[i]);
    }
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
