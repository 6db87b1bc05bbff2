import type { Cell, Column, ColumnCells } from '@mbptrack/core';
import { FileSink } from '../io/sink.js';
import { guardFormula, quoteCell } from './csv-text.js';
import { formatOf, LONGEST_NUMBER, writeNumber } from './write-number.js';

const BUFFER_BYTES = 2 ** 18;
const [COMMA, NEWLINE] = Buffer.from(',\n');

interface CsvOptions {
  /** Text to go before the header line. */
  readonly preamble?: string;
  /** Leaves text that looks like a formula as it is, for formats that no spreadsheet opens. */
  readonly verbatim?: boolean;
}

/** Writes a table, a row or a block of rows at a time. NaN and infinite numbers are empty cells. */
export class CsvTableWriter {
  private readonly sink: FileSink;
  private readonly buffer: Buffer;
  private readonly formats: Int32Array;
  private used = 0;

  constructor(
    path: string,
    columns: readonly Column[],
    private readonly options: CsvOptions = {},
  ) {
    this.formats = Int32Array.from(columns, formatOf);
    this.buffer = Buffer.allocUnsafe(BUFFER_BYTES + columns.length * (LONGEST_NUMBER + 1));
    this.sink = new FileSink(path);
    this.addText(options.preamble ?? '');
    this.write(columns.map(({ name }) => name));
  }

  write(row: ArrayLike<Cell>): void {
    let at = this.used;
    for (let i = 0; i < this.formats.length; i++) at = this.addCell(at, row[i], i);
    this.endRow(at);
  }

  writeColumns(cells: readonly ColumnCells[], count: number): void {
    const { buffer, formats } = this;
    const numbers = cells.map((column) => (column instanceof Float64Array ? column : undefined));
    for (let row = 0; row < count; row++) {
      let at = this.used;
      for (let i = 0; i < formats.length; i++) {
        const column = numbers[i];
        if (!column) at = this.addCell(at, cells[i][row], i);
        else {
          at = writeNumber(buffer, at, column[row], formats[i]);
          buffer[at++] = COMMA;
        }
      }
      this.endRow(at);
    }
  }

  close(): void {
    this.sink.close(() => this.flush());
  }

  /** Writes a cell and a comma at `at`, and returns where the next goes. */
  private addCell(at: number, cell: Cell, column: number): number {
    this.used = typeof cell === 'string' ? at : writeNumber(this.buffer, at, cell, this.formats[column]);
    if (typeof cell === 'string') this.addText(quoteCell(this.options.verbatim ? cell : guardFormula(cell)));
    this.buffer[this.used] = COMMA;
    return this.used + 1;
  }

  private endRow(at: number): void {
    this.buffer[at - 1] = NEWLINE;
    this.used = at;
    if (at >= BUFFER_BYTES) this.flush();
  }

  private addText(text: string): void {
    if (this.used + 3 * text.length <= BUFFER_BYTES) {
      this.used += this.buffer.write(text, this.used);
    } else {
      this.flush();
      this.sink.append(Buffer.from(text));
    }
  }

  private flush(): void {
    const { used } = this;
    this.used = 0;
    this.sink.append(this.buffer.subarray(0, used));
  }
}
