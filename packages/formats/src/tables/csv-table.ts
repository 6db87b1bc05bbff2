import { UserError, type Cell, type Column, type Table } from '@mbptrack/core';
import { quoted } from '../faults.js';
import { CsvCursor } from './csv-cursor.js';
import { unguardFormula } from './csv-text.js';
import { isInRange, pieces, type RowRange } from './pieces.js';

export type { RowRange };

const [NEWLINE, RETURN] = Buffer.from('\n\r');

function* readRows(path: string, columns: readonly Column[], range?: RowRange): Generator<Cell[]> {
  const damaged = (cause: string): UserError =>
    new UserError(`${path} is not as the run wrote it: ${cause}. Restore the file, or run again.`);
  const isText = columns.map(({ type }) => type === 'text');
  const hasText = isText.includes(true);
  let indices: number[] | undefined;
  let count = 0;
  for (const piece of pieces(path, range, hasText)) {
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
      const isWanted = !range || !hasText || isInRange(piece, cursor.at, range);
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
      if (isWanted) yield row;
    }
  }
  if (!indices) throw damaged('it is empty');
}

/** Streams back what CsvTableWriter wrote. `columns` may be any of the file's, in any order; with a
 * range they must include one of its text columns, if it has any. */
export function openCsvTable(
  path: string,
  name: string,
  columns: readonly Column[],
  range?: RowRange,
): Table {
  return { name, columns, rows: () => readRows(path, columns, range) };
}
