import type { Cell, Column, ConfiguredAnalyzer } from '@mbptrack/core';
import { addColumn } from '../analyze/recorded-columns.js';

/** detections.csv with the columns that analyzers measure on the outlines. */
export class OutlineColumns {
  readonly columns: Column[];
  /** For each analyzer, the indices of its columns. */
  readonly indices: readonly (readonly number[])[];

  constructor(given: readonly Column[], analyzers: readonly ConfiguredAnalyzer[], outlined: boolean) {
    const columns = (this.columns = [...given]);
    this.indices = analyzers.map(({ id, analyzer }) =>
      (outlined ? (analyzer.detectionColumns ?? []) : []).map((column) =>
        addColumn(columns, given, column, id),
      ),
    );
  }

  /** `measure` gives one analyzer's values for the same objects. */
  complete(
    rows: readonly (readonly Cell[])[],
    measure: (analyzer: number) => readonly (readonly number[])[],
  ): readonly (readonly Cell[])[] {
    if (rows.length === 0 || this.indices.every(({ length }) => length === 0)) return rows;
    const completed = rows.map((row) => [...row]);
    this.indices.forEach((indices, analyzer) => {
      if (indices.length === 0) return;
      measure(analyzer).forEach((values, i) =>
        indices.forEach((at, k) => (completed[i][at] = Number(values[k]))),
      );
    });
    return completed;
  }
}
