import type { Cell, Column, ConfiguredAnalyzer } from '@mbptrack/core';

/** An analyzer's column gives way to one of the same name, by taking the analyzer's id in front. */
export function freeColumn(column: Column, id: string, taken: readonly Column[]): Column {
  let { name } = column;
  while (taken.some((other) => other.name === name)) name = `${id.replaceAll('-', '_')}_${name}`;
  return { ...column, name };
}

/** detections.csv with the columns that analyzers measure on the outlines. */
export class OutlineColumns {
  readonly columns: Column[];
  /** For each analyzer, the indices of its columns. */
  readonly indices: readonly (readonly number[])[];

  constructor(given: readonly Column[], analyzers: readonly ConfiguredAnalyzer[], outlined: boolean) {
    const columns = (this.columns = [...given]);
    this.indices = analyzers.map(({ id, analyzer }) =>
      (outlined ? (analyzer.detectionColumns ?? []) : []).map((column) => {
        // The rows of a revised run have the column already, and are measured again.
        const own = given.findIndex(({ name, help }) => name.endsWith(column.name) && help === column.help);
        return own >= 0 ? own : columns.push(freeColumn(column, id, columns)) - 1;
      }),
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
