// The one CSV parser. It reads numbers straight from the bytes, which is five times as fast as Papa Parse
// on a run's tables; the tests hold it against that library.
import type { Cell } from '@mbptrack/core';

const [NEWLINE, RETURN, QUOTE, MINUS, POINT, ZERO] = Buffer.from('\n\r"-.0');
const POWERS = Float64Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));

/** Walks over bytes that end in a line break. After each cell, `at` is on the delimiter or break that ends it. */
export class CsvCursor {
  at = 0;
  /** This is set by a quoted cell that is not closed, or that goes on after its closing mark. */
  broken = false;
  private readonly delimiter: number;

  constructor(
    private readonly bytes: Buffer,
    delimiter = ',',
  ) {
    this.delimiter = delimiter.charCodeAt(0);
  }

  /** A quotation mark counts only at the start of a cell: elsewhere it may well mean arcseconds. */
  text(): string {
    if (this.bytes[this.at] !== QUOTE) return this.restOfCell();
    const { bytes, at: start } = this;
    let end = bytes.indexOf(QUOTE, start + 1);
    while (end >= 0 && bytes[end + 1] === QUOTE) end = bytes.indexOf(QUOTE, end + 2);
    this.at = end < 0 ? bytes.length - 1 : end + 1;
    if (end < 0 || this.restOfCell().trim() !== '') this.broken = true;
    return bytes.toString('utf8', start + 1, end < 0 ? this.at : end).replaceAll('""', '"');
  }

  /** Returns the cell's text when it is no number. */
  number(): Cell {
    const value = this.decimal();
    if (value !== Infinity) return value;
    const text = this.text();
    if (/^(nan)?$/i.test(text)) return NaN;
    return Number.isNaN(Number(text)) ? text : Number(text);
  }

  /** Reads a short decimal, or NaN for an empty cell. Any other cell, even 007, is left unread and gives Infinity. */
  decimal(): number {
    const { bytes, at: start } = this;
    const first = bytes[start] === MINUS ? start + 1 : start;
    let at = first;
    let digits = 0;
    let point = -1;
    for (; ; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >= 0 && digit <= 9) digits = digits * 10 + digit;
      else if (bytes[at] === POINT && point < 0) point = at;
      else break;
    }
    if (bytes[at] !== this.delimiter && bytes[at] !== NEWLINE) return Infinity;
    if (at === start) return NaN;
    // Up to 15 digits, one division is exact.
    const count = at - first - Number(point >= 0);
    if (count === 0 || count >= POWERS.length || (point < 0 && count > 1 && bytes[start] === ZERO))
      return Infinity;
    this.at = at;
    const size = point < 0 ? digits : digits / POWERS[at - point - 1];
    return first > start ? -size : size;
  }

  /** Steps over the end of a cell, and says whether the row goes on. */
  more(): boolean {
    return this.bytes[this.at++] === this.delimiter;
  }

  /** The cells of the next row, as text. */
  row(): string[] {
    const cells: string[] = [];
    do cells.push(this.text());
    while (this.more());
    return cells;
  }

  private restOfCell(): string {
    const { bytes, delimiter, at: start } = this;
    let end = start;
    while (end < bytes.length - 1 && bytes[end] !== delimiter && bytes[end] !== NEWLINE) end++;
    this.at = end;
    return bytes.toString('utf8', start, bytes[end - 1] === RETURN && bytes[end] === NEWLINE ? end - 1 : end);
  }
}
