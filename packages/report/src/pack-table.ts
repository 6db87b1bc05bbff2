import type { Cell, Column } from '@mbptrack/core';
import type { Blobs } from './blobs.js';
import { shortened } from './budget.js';
import type { PackedColumn, PackedTable } from './page-data.js';

const MAX_WORDS = 100;

/** Gathers chosen columns of a table's rows, up to a fixed count. */
export class TablePacker {
  rowCount = 0;
  /** Some rows or columns did not fit. */
  overflowed = false;
  private readonly indices: number[];
  private readonly values: (Float32Array | Float64Array)[];
  private readonly words: string[][];

  constructor(
    all: readonly Column[],
    private readonly kept: readonly Column[],
    private readonly capacity: number,
  ) {
    this.indices = kept.map((column) => all.indexOf(column));
    this.values = kept.map(({ type }) => new (type === 'integer' ? Float64Array : Float32Array)(capacity));
    this.words = kept.map(() => []);
  }

  /** Returns false once the packer is full. */
  push(row: readonly Cell[]): boolean {
    if (this.rowCount === this.capacity) {
      this.overflowed = true;
      return false;
    }
    for (let i = 0; i < this.indices.length; i++) {
      const cell = row[this.indices[i]];
      this.values[i][this.rowCount] = typeof cell === 'string' ? codeOf(cell, this.words[i]) : cell;
    }
    this.rowCount++;
    return true;
  }

  /** Empty columns are left out. */
  pack(blobs: Blobs): PackedTable {
    const columns = this.kept.flatMap((column, i): PackedColumn[] => {
      const values = this.values[i].subarray(0, this.rowCount);
      if (values.every(Number.isNaN)) return [];
      const blob = blobs.add(byPlane(values), true);
      this.overflowed ||= blob === null;
      return blob === null
        ? []
        : [{ ...column, blob, ...(column.type === 'text' && { words: this.words[i] }) }];
    });
    return { rowCount: this.rowCount, columns };
  }
}

function codeOf(cell: string, words: string[]): number {
  const word = shortened(cell);
  const known = words.indexOf(word);
  if (known >= 0) return known;
  return word === '' || words.length === MAX_WORDS ? NaN : words.push(word) - 1;
}

/** Like bytes side by side compress far better than whole numbers do. */
function byPlane(values: Float32Array | Float64Array): Uint8Array {
  const bytes = new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
  const planes = new Uint8Array(bytes.length);
  const size = values.BYTES_PER_ELEMENT;
  for (let plane = 0, out = 0; plane < size; plane++) {
    for (let i = plane; i < bytes.length; i += size) planes[out++] = bytes[i];
  }
  return planes;
}
