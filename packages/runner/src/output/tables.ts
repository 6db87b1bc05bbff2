// Where a run's tables, labels and statistics are made: on this thread, or on one of their own.
import type { Cell, Pipeline, Registry } from '@mbptrack/core';
import { TableWriter, type TableLayout, type WrittenTables } from '@mbptrack/run-folder';
import { analyzersOf } from '../host/analyzers.js';
import { withDetections, type FlatFrame } from './flat-frame.js';

/** The set-up is plain data, so that another thread can start from it. */
export interface TablesSetup {
  readonly directory: string;
  readonly layout: Omit<TableLayout, 'analyzers'>;
  readonly pipeline: Pipeline;
  readonly kmPerArcsec: number;
}

export interface Tables {
  /** It may take the frame's arrays away. */
  add(frame: FlatFrame, frameRow: readonly Cell[]): void | Promise<void>;
  finish(): WrittenTables | Promise<WrittenTables>;
  /** Lets go of the files, finished or not. */
  close(): void | Promise<void>;
}

export function tablesOnThisThread(
  { directory, layout, pipeline, kmPerArcsec }: TablesSetup,
  registry: Registry,
): Tables {
  const analyzers = analyzersOf(pipeline, registry, { ...layout, kmPerArcsec });
  const writer = new TableWriter(directory, { ...layout, analyzers });
  return {
    add: (frame, frameRow) => writer.add(withDetections(frame), frame.cells, frameRow),
    finish: () => writer.finish(),
    close: () => writer.abandon(),
  };
}
