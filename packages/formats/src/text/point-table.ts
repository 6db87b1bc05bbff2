// The rows of a text table of points. Its bytes go in, and a column of numbers for each field comes out.
import { UserError, type CodedMessage } from '@mbptrack/core';
import { quoted } from '../faults.js';
import { CsvCursor } from '../tables/csv-cursor.js';
import { isSummary, subheadingUnits, toOurConvention, type TableFields } from './table-conventions.js';
import { COMMENT, NUMBER, parseNumber, splitTable, type Layout } from './table-layout.js';

export const EMPTY = /^(|nan|na|n\/a|null|none)$/i;
const FLAGS = new Map([
  ['true', 1],
  ['yes', 1],
  ['false', 0],
  ['no', 0],
]);
const [NEWLINE] = Buffer.from('\n');
/** No row is shorter than "1,2" and its line break. */
const LEAST_ROW_BYTES = 4;

/** Reads a row that needs no leniency into `values`. For any other it returns false, with the cursor anywhere. */
function readPlainRow(cursor: CsvCursor, layout: Layout, values: Float64Array): boolean {
  let at = 0;
  do {
    let value = cursor.decimal();
    if (value === Infinity) {
      const text = cursor.text();
      value = NUMBER.test(text) ? Number(text) : NaN;
      const mayBeNoPoint = at < 2 && Number.isNaN(value) && (COMMENT.test(text) || isSummary([text], layout));
      if (mayBeNoPoint || cursor.broken || /[\n\uFFFD]/.test(text)) return false;
    }
    if (at === layout.width) return false;
    values[at++] = value;
  } while (cursor.more());
  return (
    at === layout.width &&
    layout.copies.every((copy) => values[copy[1]] === values[copy[2]]) &&
    layout.columns.every((column) => {
      const value = values[column[1]];
      if (column[0] === 'frame' || column[0] === 'layer') return Number.isInteger(value) && value >= 0;
      return column[0] === 'particle' ? Number.isInteger(value) : Number.isFinite(value);
    })
  );
}

/** Puts the row's fields in `values`, by column, or returns what is wrong with it. */
function parseRow(
  cells: readonly string[],
  { delimiter, width, columns, copies, tool }: Layout,
  values: Float64Array,
): string | undefined {
  if (cells.slice(width).some((cell) => cell.trim() !== '')) {
    const remedy =
      delimiter === ',' ? 'With decimal commas, separate the columns by semicolons.' : 'Mend the row.';
    return `this row has ${cells.length} cells, but the header has ${width}. ${remedy}`;
  }
  const differing = copies.find(([, at, copy]) => {
    const [a, b] = [cells[at] ?? '', cells[copy] ?? ''].map((cell) => cell.trim());
    return a !== b && parseNumber(a, delimiter) !== parseNumber(b, delimiter);
  });
  if (differing) return `two columns are named ${differing[0]}, and their values differ. Remove one.`;
  values.fill(NaN);
  for (const [field, at] of columns) {
    const cell = cells.at(at)?.trim() ?? '';
    if (EMPTY.test(cell)) {
      if (field === 'ignore' || field === 'area' || (field === 'particle' && tool === 'TrackMate')) continue;
      return `${field} has no value. Fill it in, or remove the row.`;
    }
    const value =
      (field === 'ignore' ? FLAGS.get(cell.toLowerCase()) : undefined) ?? parseNumber(cell, delimiter);
    if (!Number.isFinite(value))
      return `${field} is ${quoted(cell)}, which is not plainly a number. Write it like 1234.5.`;
    const isFrame = field === 'frame' || field === 'layer';
    // napari's time is an axis like the others, and need not be whole.
    const counted = isFrame && tool?.startsWith('napari') ? Math.round(value) : value;
    if ((isFrame || field === 'particle') && (!Number.isInteger(counted) || (isFrame && counted < 0)))
      return `${field} is ${quoted(cell)}. Give a whole number${isFrame ? ', counting from 0' : ''}.`;
    values[at] = value;
  }
  return undefined;
}

export interface TableListener {
  /** Sees the row of each point as text, which is slow. */
  readonly onRow?: (cells: readonly string[], line: number, layout: Layout) => void;
  /** The table's text is to be kept, so a row with bytes of an unknown code page is refused. */
  readonly needsUtf8?: boolean;
  readonly warn: (message: CodedMessage) => void;
  /** Takes on the conversion of x and y that are not in pixels. Without it, such a table is refused. */
  readonly onUnits?: (units: readonly string[]) => void;
}

export interface ParsedTable extends ReturnType<typeof toOurConvention> {
  readonly layout: Layout;
  /** The line of each point in the file, from 1. */
  readonly lines: Int32Array;
  /** The cursor reads a point's row again from its place in `starts`. */
  readonly cursor: CsvCursor;
  readonly starts: Int32Array;
}

export function parsePointTable(text: Buffer, path: string, listener: TableListener): ParsedTable {
  const { onRow, needsUtf8, warn, onUnits } = listener;
  const { layout, header, body } = splitTable(text, path);
  const { columns, delimiter } = layout;
  let capacity = 0;
  for (let at = 0; at < body.length; at = body.indexOf(NEWLINE, at + LEAST_ROW_BYTES - 1) + 1 || Infinity)
    capacity++;
  const fields = columns.map(() => new Float64Array(capacity));
  const [lines, starts] = [new Int32Array(capacity), new Int32Array(capacity)];
  const cursor = new CsvCursor(body, delimiter);
  const values = new Float64Array(layout.width);
  let [line, count] = [layout.start, 0];
  let { units } = layout;

  /** Reads a row of any kind, and says whether it holds a point. */
  const readAnyRow = (start: number): boolean => {
    [cursor.at, cursor.broken] = [start, false];
    const cells = cursor.row();
    if (cells.every((cell) => cell.trim() === '') || COMMENT.test(cells[0])) return false;
    if (isSummary(cells, layout)) return false;
    const subheading = subheadingUnits(cells, layout);
    if (subheading?.some(Boolean)) units = subheading;
    if (subheading) return false;
    const fault = cursor.broken
      ? 'a quotation mark is not closed. Mend the row.'
      : parseRow(cells, layout, values);
    // Joined files repeat their header; any other such row is a fault.
    if (fault && cells.join(delimiter).trim() !== header) throw new UserError(`${path}:${line}: ${fault}`);
    if (!fault && needsUtf8 && cells.some((cell) => cell.includes('\uFFFD')))
      throw new UserError(
        `${path}:${line}: this line has characters that are not UTF-8. Save the file as UTF-8.`,
      );
    if (!fault) onRow?.(cells, line, layout);
    for (const cell of cells) if (cell.includes('\n')) line += cell.split('\n').length - 1;
    return !fault;
  };
  for (; cursor.at < body.length; cursor.broken = false) {
    const [start, firstLine] = [cursor.at, ++line];
    const isPlain = !onRow && readPlainRow(cursor, layout, values);
    if (!isPlain && !readAnyRow(start)) continue;
    for (let i = 0; i < fields.length; i++) fields[i][count] = values[columns[i][1]];
    starts[count] = start;
    lines[count++] = firstLine;
  }
  if (units.some(Boolean)) {
    const named = [units[0] ?? 'px', units[1] ?? 'px'];
    if (!onUnits) {
      throw new UserError(
        `${path} gives its positions in ${[...new Set(named)].join(' and ')}, not in pixels, and does not say where ` +
          'they lie on the frames. Convert x and y to pixels, with the centre of the first pixel at (0, 0).',
      );
    }
    onUnits(named);
  }
  const byName = Object.fromEntries(columns.map(([field], i) => [field, fields[i].subarray(0, count)]));
  const converted = toOurConvention(byName as TableFields, layout, path, warn);
  return { ...converted, layout, cursor, lines: lines.subarray(0, count), starts: starts.subarray(0, count) };
}
