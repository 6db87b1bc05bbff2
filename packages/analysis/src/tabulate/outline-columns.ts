import { emptyColumns, type Column, type ColumnCells, type ConfiguredAnalyzer } from '@mbptrack/core';
import { addColumn } from '../analyze/recorded-columns.js';

/** detections.csv with the columns that analyzers measure on the outlines. */
export class OutlineColumns {
  readonly columns: Column[];
  readonly indices: readonly (readonly number[])[];
  /** For each analyzer, the indices of the columns that stay empty until its second pass. */
  readonly secondPassIndices: readonly (readonly number[])[];

  constructor(given: readonly Column[], analyzers: readonly ConfiguredAnalyzer[], outlined: boolean) {
    const columns = (this.columns = [...given]);
    this.indices = analyzers.map(({ id, analyzer }) =>
      (outlined ? (analyzer.detectionColumns ?? []) : []).map((column) =>
        addColumn(columns, given, column, id),
      ),
    );
    this.secondPassIndices = analyzers.map(({ id, analyzer }) =>
      (analyzer.secondPassColumns ?? []).map((column) => addColumn(columns, given, column, id)),
    );
  }

  /** `measure` gives one analyzer's values for the same objects. */
  complete(
    given: readonly ColumnCells[],
    count: number,
    measure: (analyzer: number) => readonly (readonly number[])[],
  ): ColumnCells[] {
    // A stored run's rows may come with these columns, and the values of its earlier second pass.
    const added = [...this.indices, ...this.secondPassIndices].flat();
    const cells = [...given];
    emptyColumns(added.length, count).forEach((column, i) => (cells[added[i]] = column));
    this.indices.forEach((indices, analyzer) => {
      if (indices.length === 0 || count === 0) return;
      const measured = measure(analyzer);
      indices.forEach((index, k) => {
        const column = cells[index] as Float64Array;
        for (let i = 0; i < count; i++) column[i] = measured[i][k];
      });
    });
    return cells;
  }
}
