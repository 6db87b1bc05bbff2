// A table that feeds a pipeline's `points` stage. Its other columns follow its rows into detections.csv.
import type { Cell, Column, Point } from '@mbptrack/core';
import { readPoints, type PointTable } from '@mbptrack/formats';
import { sha256Of } from '../host/plugin-code.js';
import type { PipelineContent } from '../options/options.js';
import { openPipeline, type OpenedPipeline, type PipelineOptions } from '../host/pipelines.js';

export interface GivenTable extends Pick<PointTable, 'points' | 'columns' | 'warnings'> {
  /** These are x and y with the image's motion taken out, or NaN where a row has none. */
  readonly steady?: readonly Float64Array[];
}

export interface GivenPipeline extends OpenedPipeline {
  readonly table?: GivenTable;
}

export interface GivenColumn {
  readonly column: Column;
  readonly cells: ArrayLike<Cell>;
}

/** Finds a column, if it holds numbers. Case and punctuation do not matter, so `Time [s]` serves for `time_s`. */
export function numbersNamed({ columns }: GivenTable, name: string): Float64Array | undefined {
  const plain = (text: string): string => text.toLowerCase().replace(/[^a-z\d]/g, '');
  const exact = columns.find((column) => column.name === name);
  const cells = (exact ?? columns.find((column) => plain(column.name) === plain(name)))?.cells;
  return cells instanceof Float64Array ? cells : undefined;
}

const valueAt = (column: Float64Array | undefined, row: number): number | undefined =>
  column && Number.isFinite(column[row]) ? column[row] : undefined;

/** Millions of points would not fit in memory as objects, so each is made when it is asked for. */
function pointsOf(table: GivenTable): OpenedPipeline['points'][string] & { toJSON(): unknown } {
  const { x, y, frame, particle } = table.points;
  const [steadyX, steadyY] = table.steady ?? [];
  // Trackers act on two of the further columns.
  const [confidence, polarity] = [numbersNamed(table, 'confidence'), numbersNamed(table, 'polarity')];
  return {
    length: x.length,
    at(row) {
      if (!(row >= 0 && row < x.length)) return undefined;
      const isSteady = steadyX && Number.isFinite(steadyX[row]) && Number.isFinite(steadyY[row]);
      const sign = polarity?.[row];
      return {
        frame: valueAt(frame, row),
        particle: valueAt(particle, row),
        x: x[row],
        y: y[row],
        steady: isSteady ? { x: steadyX[row], y: steadyY[row] } : undefined,
        confidence: valueAt(confidence, row),
        polarity: sign === 1 || sign === -1 ? sign : undefined,
      };
    },
    *[Symbol.iterator]() {
      for (let row = 0; row < x.length; row++) yield this.at(row) as Point;
    },
    // The run's record hashes the points' JSON, and the columns' bytes are far quicker to hash.
    toJSON: () =>
      [frame, particle, x, y, steadyX, steadyY, confidence, polarity].map(
        (column) => column && sha256Of(new Uint8Array(column.buffer, column.byteOffset, column.byteLength)),
      ),
  };
}

/** The table stands in for `files`. A parameter that names any other file gets that file's points. */
export async function openGivenPipeline(
  content: PipelineContent,
  options: PipelineOptions,
  table: GivenTable | undefined,
  files: readonly unknown[],
): Promise<GivenPipeline> {
  const points = table && pointsOf(table);
  const opened = await openPipeline(content, options, (path) =>
    points && files.includes(path) ? points : readPoints(path),
  );
  return { ...opened, table, warnings: [...opened.warnings, ...(table?.warnings ?? [])] };
}

/** A column whose name is already among the run's gets `given_` in front. */
export function givenColumns(table: GivenTable | undefined, existing: readonly Column[]): GivenColumn[] {
  const taken = new Set(existing.map(({ name }) => name));
  return (table?.columns ?? []).map(({ name: written, cells }) => {
    let name = written.replace(/\s*\n\s*/g, ' ') || 'unnamed';
    while (taken.has(name)) name = `given_${name}`;
    taken.add(name);
    const help = 'From the given table.';
    if (!(cells instanceof Float64Array)) return { column: { name, type: 'text', help }, cells };
    const isWhole = cells.every(
      (cell) => Number.isNaN(cell) || (Number.isInteger(cell) && Math.abs(cell) < 2 ** 31),
    );
    return {
      column: isWhole ? { name, type: 'integer', help } : { name, type: 'number', exact: true, help },
      cells,
    };
  });
}
