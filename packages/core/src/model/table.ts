export const CONDENSINGS = ['mean', 'sum', 'largest', 'smallest', 'strongest', 'any', 'none'] as const;
/** `strongest` is the value farthest from zero, with its sign. `any` is for a flag, which keeps its name. */
export type Condensing = (typeof CONDENSINGS)[number];

export interface Column {
  /** A name ends in its unit, as in `area_km2`. */
  readonly name: string;
  /** The unit is spelt as in astropy: `km2`, `km / s`, `pix`, `Mx`. Pure numbers and text have none. */
  readonly unit?: string;
  readonly type: 'integer' | 'number' | 'text';
  /** Decimals to write. Without it, a number gets six significant digits. */
  readonly decimals?: number;
  /** Writes every digit, in place of `decimals`. */
  readonly exact?: boolean;
  /**
   * For a column of detections.csv: how a track's measured rows become one value in tracks.csv. Its name there
   * begins with `mean_`, `total_`, `peak_` or `least_`, unless this one has the word already.
   */
  readonly condense?: Condensing;
  readonly help: string;
}

/** NaN is an empty cell. Flags are 0 or 1. */
export type Cell = number | string;

/** One column's cells in some rows. Only a column of text is a plain array. */
export type ColumnCells = Float64Array | readonly Cell[];

export interface Table {
  /** The file's name without its ending: `detections`, `tracks`, `events` or `frames`. */
  readonly name: string;
  readonly columns: readonly Column[];
  /** Streams the rows; each call starts again. */
  rows(): Iterable<readonly Cell[]>;
}

/** The index of each name among the columns, or −1. */
export function columnIndices(columns: readonly Column[], ...names: string[]): number[] {
  return names.map((name) => columns.findIndex((column) => column.name === name));
}

/** Gives each column room for `count` numbers. The arrays share one buffer, so they pass between threads as one. */
export function emptyColumns(width: number, count: number): Float64Array[] {
  const all = new Float64Array(width * count).fill(NaN);
  return Array.from({ length: width }, (_, index) => all.subarray(index * count, (index + 1) * count));
}

export function toColumns(columns: readonly Column[], rows: readonly ArrayLike<Cell>[]): ColumnCells[] {
  return emptyColumns(columns.length, rows.length).map((cells, index) => {
    if (columns[index].type === 'text') return rows.map((row) => row[index]);
    for (let i = 0; i < rows.length; i++) cells[i] = rows[i][index] as number;
    return cells;
  });
}

export const rowAt = (cells: readonly ColumnCells[], row: number): Cell[] =>
  cells.map((column) => column[row]);
