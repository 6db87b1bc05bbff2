// Finds the header and the delimiter of a text table, and reads numbers as people write them.
import { UserError } from '@mbptrack/core';
import { quoted } from '../faults.js';
import { CsvCursor } from '../tables/csv-cursor.js';
import { ecsvUnits } from './headings.js';
import { conventionOf, type Convention } from './table-conventions.js';

export const DELIMITERS = [',', ';', '\t', '|', ' '];
const TITLE_LINES = 200;
const WRAPPED_LINES = 20;
const HEAD_LINES = TITLE_LINES + WRAPPED_LINES;
export const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
/** A spreadsheet's error, such as #DIV/0! or #N/A, is no comment. */
export const COMMENT = /^\s*(```|#(?![A-Z/\d]+[!?]$|N\/?[AV]$))/;

export interface Layout extends Convention {
  readonly delimiter: string;
  /** The line of the first row, from 0. */
  readonly start: number;
  readonly width: number;
}

const singleSpaced = (text: string): string => text.replace(/[ \t]{2,}|\t/g, ' ').replace(/^ | $/gm, '');

/** Returns where a line starts, counting lines from 0, or the text's length if it has fewer. */
function startOfLine(text: Buffer, line: number): number {
  let at = 0;
  for (let i = 0; i < line; i++) at = text.indexOf('\n', at) + 1 || text.length;
  return at;
}

/** The lines among which the header is sought. */
const headOf = (text: Buffer): string[] =>
  text.toString('utf8', 0, startOfLine(text, HEAD_LINES)).split('\n', HEAD_LINES);

/** The cells of the first row of a text. Between spaces, a unit in brackets belongs to the heading before it. */
export function cellsOf(text: string, delimiter: string): string[] {
  const spaced = delimiter === ' ' ? singleSpaced(text).replace(/ (?=[[(])/g, '') : text;
  return new CsvCursor(Buffer.from(`${spaced}\n`), delimiter).row();
}

export function parseNumber(cell: string, delimiter: string): number {
  if (NUMBER.test(cell)) return Number(cell);
  const text = cell.replace(/^'/, '').replace('−', '-');
  // Among commas, a quoted "1,234" may as well be a thousand as a decimal.
  if (delimiter === ',' && /^[-+]?[1-9]\d{0,2},\d{3}$/.test(text)) return NaN;
  const grouping =
    text.lastIndexOf(',') > text.lastIndexOf('.') ? /[.\s'](?=\d{3}\b)/g : /[,\s'](?=\d{3}\b)/g;
  const plain = text.replace(grouping, '').replace(',', '.');
  return NUMBER.test(plain) ? Number(plain) : NaN;
}

/** A spreadsheet's heading may hold line breaks, within quotation marks. */
function headerAt(
  lines: readonly string[],
  index: number,
  delimiter: string,
): { cells: string[]; start: number } {
  const text = lines
    .slice(index, index + (lines[index].includes('"') ? WRAPPED_LINES : 1))
    .map((line) => line.slice(0, 10_000))
    .join('\n');
  const cells = cellsOf(text.replace(/^[ \t]*#/, ''), delimiter);
  return { cells, start: index + cells.join().split('\n').length };
}

function findHeader(lines: readonly string[]): Layout | undefined {
  const units = ecsvUnits(lines);
  // A header in a comment, as NumPy writes it, counts only when no other line is one.
  for (const commented of [false, true]) {
    for (const [index, line] of lines.slice(0, TITLE_LINES).entries()) {
      if (/^\s*#/.test(line) !== commented) continue;
      for (const delimiter of DELIMITERS) {
        const { cells, start } = headerAt(lines, index, delimiter);
        const convention = conventionOf(cells, units);
        if (!convention) continue;
        // A title such as "x and y of the points" is no header: numbers must follow.
        const below = lines.slice(start, start + 19).find((each) => /^[^#]*\d/.test(each));
        if (delimiter === ' ' && below !== undefined && !/^\s*[-+\d.]\S*\s/.test(below)) {
          const row = cellsOf(below, ' ');
          if (row.length !== cells.length || !NUMBER.test(row[convention.columns[0][1]])) continue;
        }
        return { ...convention, delimiter, start, width: cells.length };
      }
    }
  }
  return undefined;
}

export const hasHeader = (text: Buffer): boolean => findHeader(headOf(text)) !== undefined;

function findLayout(lines: readonly string[], path: string): Layout {
  const headed = findHeader(lines);
  if (headed) return headed;
  const head = lines.slice(0, TITLE_LINES);
  const start = head.findIndex((line) => /^\s*[^#\s]/.test(line));
  if (start < 0)
    throw new UserError(`${path} is empty. It needs a header line "x,y" and a line for each point.`);
  const delimiter = [';', '\t', ',', ' '].find((each) => {
    const cells = cellsOf(lines[start], each);
    return cells.length === 2 && cells.every((cell) => Number.isFinite(parseNumber(cell.trim(), each)));
  });
  if (delimiter)
    return {
      names: ['x', 'y'],
      units: [],
      copies: [],
      delimiter,
      start,
      width: 2,
      columns: [
        ['x', 0],
        ['y', 1],
      ],
    };
  throw new UserError(
    `${path} has no header line with columns x and y, in pixels; its first line is ${quoted(lines[start])}. ` +
      'Name the columns, as in "frame,x,y".',
  );
}

/** Parts a table into its layout, its header line and its rows, which end in a line break as a cursor needs. */
export function splitTable(text: Buffer, path: string): { layout: Layout; header?: string; body: Buffer } {
  const head = headOf(text);
  const layout = findLayout(head, path);
  let body = text.subarray(startOfLine(text, layout.start));
  if (layout.delimiter === ' ') body = Buffer.from(singleSpaced(body.toString()));
  if (body.subarray(-1).toString() !== '\n') body = Buffer.concat([body, Buffer.from('\n')]);
  return { layout, header: head[layout.start - 1]?.trim(), body };
}
