import { rmSync } from 'node:fs';
import { fromBytes, toBytes, type ColumnCells } from '@mbptrack/core';
import { FileSink } from '../io/sink.js';
import { FileSource, readBytes } from '../io/source.js';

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

  *blocks(): Generator<ColumnCells[]> {
    const [source, { starts }] = [new FileSource(this.path), this];
    try {
      for (let i = 1; i < starts.length; i++)
        yield fromBytes(readBytes(source, starts[i - 1], starts[i] - starts[i - 1])) as ColumnCells[];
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
