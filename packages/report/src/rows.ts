import type { Cell, Column, StoredRun, TableName } from '@mbptrack/core';
import type { Range } from './page-data.js';

export function columnIndex(columns: readonly Column[], name: string): number {
  return columns.findIndex((column) => column.name === name);
}

/** The rows whose first column lies in one of the ranges. The ranges ascend, as that column does. */
export function* rowsIn(
  run: StoredRun,
  name: TableName,
  ranges: readonly Range[],
): Iterable<readonly Cell[]> {
  for (const range of ranges) {
    for (const row of run.table(name, range).rows()) {
      if ((row[0] as number) > range.last) break;
      if ((row[0] as number) >= range.first) yield row;
    }
  }
}

/** Covers ascending numbers with ranges, bridging gaps of up to `gap`. */
export function toRanges(numbers: Iterable<number>, gap = 0): Range[] {
  const ranges: { first: number; last: number }[] = [];
  for (const number of numbers) {
    const open = ranges.at(-1);
    if (open && number - open.last <= gap + 1) open.last = number;
    else ranges.push({ first: number, last: number });
  }
  return ranges;
}
