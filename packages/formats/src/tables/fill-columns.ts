// Fills in columns that a table was written without. The other cells are copied as bytes, and not parsed.
import { renameSync } from 'node:fs';
import type { Column } from '@mbptrack/core';
import { FileSink } from '../io/sink.js';
import { pieces } from './pieces.js';
import { formatOf, LONGEST_NUMBER, writeNumber } from './write-number.js';

const [COMMA, NEWLINE, QUOTE] = Buffer.from(',\n"');

/** Copies one row, with a number in each cell whose entry in `values` is set. */
class RowCopier {
  from = 0;
  to = 0;
  piece: Buffer = Buffer.alloc(0);
  out = Buffer.alloc(0);

  constructor(private readonly formats: Int32Array) {}

  copy(values: readonly (Float64Array | undefined)[], row: number): void {
    const { piece, out, formats } = this;
    let { from, to } = this;
    for (let column = 0; column < formats.length; column++) {
      const given = values[column];
      if (given) to = writeNumber(out, to, given[row], formats[column]);
      for (let isQuoted = false; from < piece.length;) {
        const byte = (out[to++] = piece[from++]);
        if (byte > COMMA) continue;
        if (byte === QUOTE) isQuoted = !isQuoted;
        else if (!isQuoted && (byte === COMMA || byte === NEWLINE)) break;
      }
    }
    this.from = from;
    this.to = to;
  }
}

/** `blocks` gives the rows in order, some at a time, with an array for each of `indices`. Those cells must be empty. */
export function fillColumns(
  path: string,
  columns: readonly Column[],
  indices: readonly number[],
  blocks: Iterable<readonly ArrayLike<number>[]>,
): void {
  const [sink, source] = [new FileSink(`${path}.filled`), pieces(path, undefined, true)];
  const copier = new RowCopier(Int32Array.from(columns, formatOf));
  const values = columns.map((): Float64Array | undefined => undefined);
  const flush = (): void => {
    sink.append(copier.out.subarray(0, copier.to));
    copier.to = 0;
  };
  const copyRow = (row: number): void => {
    while (copier.from === copier.piece.length) [copier.piece, copier.from] = [source.next().value, 0];
    const needed = copier.piece.length - copier.from + indices.length * LONGEST_NUMBER;
    if (copier.to + needed > copier.out.length) flush();
    if (needed > copier.out.length) copier.out = Buffer.allocUnsafe(2 * needed);
    copier.copy(values, row);
  };
  sink.close(() => {
    try {
      // The header gets no values.
      copyRow(0);
      for (const block of blocks) {
        indices.forEach((index, k) => (values[index] = new Float64Array(block[k])));
        for (let row = 0; row < block[0].length; row++) copyRow(row);
      }
      flush();
    } finally {
      source.return(undefined);
    }
  });
  renameSync(`${path}.filled`, path);
}
