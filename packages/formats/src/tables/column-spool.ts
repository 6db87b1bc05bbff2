import { rmSync } from 'node:fs';
import { fromBytes, toBytes, type ColumnCells } from '@mbptrack/core';
import { FileSink } from '../io/sink.js';
import { FileSource } from '../io/source.js';

/** Keeps blocks of a table's columns in a temporary file, from which they are read again without parsing. */
export class ColumnSpool {
  private readonly sink: FileSink;
  private readonly starts: number[] = [0];

  constructor(private readonly path: string) {
    this.sink = new FileSink(path);
  }

  add(cells: readonly ColumnCells[]): void {
    this.sink.append(toBytes(cells));
    this.starts.push(this.sink.position);
  }

  /** With `isBorrowed`, each block is valid only until the next, since all are read into the same memory. */
  *blocks(isBorrowed = false): Generator<ColumnCells[]> {
    const [source, { starts }] = [new FileSource(this.path), this];
    try {
      for (let i = 1, room = new Uint8Array(); i < starts.length; i++) {
        const length = starts[i] - starts[i - 1];
        if (!isBorrowed || room.length < length) room = new Uint8Array(isBorrowed ? 2 * length : length);
        source.read(room.subarray(0, length), starts[i - 1]);
        yield fromBytes(room) as ColumnCells[];
      }
    } finally {
      source.close();
    }
  }

  /** Removes the file. */
  close(): void {
    this.sink.close();
    rmSync(this.path, { force: true });
  }
}
