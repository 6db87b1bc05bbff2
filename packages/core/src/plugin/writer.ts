import type { Table } from '../model/table.js';

export interface WriterContext {
  /** An empty folder. What is written here, subfolders too, moves into the run folder once the run is whole. */
  readonly directory: string;
  /** detections, tracks, events and frames. */
  readonly tables: readonly Table[];
}

/** An export format, chosen with `--format <name>`. */
export interface Writer {
  readonly name: string;
  readonly summary: string;
  write(context: WriterContext): void | Promise<void>;
}

export function defineWriter(writer: Writer): Writer {
  return writer;
}
