import { UserError, type Cell, type Column, type Table } from '@mbptrack/core';
import { quoted } from '../faults.js';
import { FileSource } from '../io/source.js';
import { CsvCursor } from './csv-cursor.js';
import { unguardFormula } from './csv-text.js';
import { findRow } from './find-row.js';

/** The rows whose first cell lies from `first` to `last`, of a table that ascends in it and has a row a line. */
export interface RowRange {
  readonly first: number;
  readonly last: number;
  /** Only the rows with this second cell, which ascends among those with one first cell. */
  readonly second?: number;
}

const CHUNK_BYTES = 2 ** 20;
const [NEWLINE, RETURN, QUOTE] = Buffer.from('\n\r"');

/** The last line break outside quotes, plus one. */
function endOfRows(bytes: Buffer): number {
  if (!bytes.includes(QUOTE)) return bytes.lastIndexOf(NEWLINE) + 1;
  let end = 0;
  for (let i = 0, inQuotes = false; i < bytes.length; i++) {
    if (bytes[i] === QUOTE) inQuotes = !inQuotes;
    else if (bytes[i] === NEWLINE && !inQuotes) end = i + 1;
  }
  return end;
}

/** A part of the file in pieces that each hold whole rows and end in a line break. */
function* piecesBetween(source: FileSource, start: number, end: number): Generator<Buffer> {
  for (let position = start, wanted = CHUNK_BYTES; position < end;) {
    const length = Math.min(wanted, end - position);
    const bytes = Buffer.allocUnsafe(length + 1);
    source.read(bytes.subarray(0, length), position);
    bytes[length] = NEWLINE;
    const used = position + length === end ? length + 1 : endOfRows(bytes.subarray(0, length));
    if (used === 0) wanted *= 2;
    position += used;
    yield bytes.subarray(0, used);
  }
}

function* pieces(path: string, range: RowRange | undefined): Generator<Buffer> {
  const source = new FileSource(path);
  try {
    yield* piecesBetween(source, 0, range ? findRow(source, -Infinity) : source.size);
    if (!range) return;
    const { first, last, second } = range;
    if (second === undefined)
      return yield* piecesBetween(source, findRow(source, first), findRow(source, last + 1));
    for (let key = first; key <= last; key++)
      yield* piecesBetween(source, findRow(source, key, second), findRow(source, key, second + 1));
  } finally {
    source.close();
  }
}

function* readRows(path: string, columns: readonly Column[], range?: RowRange): Generator<Cell[]> {
  const damaged = (cause: string): UserError =>
    new UserError(`${path} is not as the run wrote it: ${cause}. Restore the file, or run again.`);
  const isText = columns.map(({ type }) => type === 'text');
  let indices: number[] | undefined;
  let count = 0;
  for (const piece of pieces(path, range)) {
    const cursor = new CsvCursor(piece);
    while (cursor.at < piece.length) {
      if (!indices) {
        if (piece.toString('utf8', 0, 3) === '\uFEFF') cursor.at = 3;
        const names = cursor.row().map(unguardFormula);
        const missing = columns.find(({ name }) => !names.includes(name));
        if (missing) throw damaged(`it has no column ${missing.name}`);
        indices = names.map((name) => columns.findIndex((column) => column.name === name));
        continue;
      }
      // In a table of one column, an empty line is an empty cell.
      const blank = piece[cursor.at] === NEWLINE || piece[cursor.at] === RETURN;
      if (blank && (indices.length > 1 || cursor.at === piece.length - 1)) {
        cursor.at++;
        continue;
      }
      const row = new Array<Cell>(columns.length);
      let cells = 0;
      count++;
      do {
        const index = indices[cells++] ?? -1;
        const cell = index >= 0 && isText[index] ? unguardFormula(cursor.text()) : cursor.number();
        if (index < 0) continue;
        if (typeof cell === 'string' && !isText[index])
          throw damaged(`row ${count} has ${quoted(cell)} for a number`);
        row[index] = cell;
      } while (cursor.more());
      if (cells !== indices.length) throw damaged(`row ${count} has ${cells} cells, not ${indices.length}`);
      yield row;
    }
  }
  if (!indices) throw damaged('it is empty');
}

/** Streams back what CsvTableWriter wrote. `columns` may be any of the file's, in any order. */
export function openCsvTable(
  path: string,
  name: string,
  columns: readonly Column[],
  range?: RowRange,
): Table {
  return { name, columns, rows: () => readRows(path, columns, range) };
}
