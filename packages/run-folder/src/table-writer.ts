import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { Tabulator, type TableFrame, type TabulatorSetup } from '@mbptrack/analysis';
import type { Cell, ColumnCells, FrameResult, HeaderCard, RunRecord, Table } from '@mbptrack/core';
import { ColumnSpool, CsvTableWriter, LabelCubeWriter, openCsvTable } from '@mbptrack/formats';
import { tableChecksums } from './hand-changes.js';
import { writeJson } from './json-file.js';
import { PLOTS_FILE } from './stored-analysis.js';
import { joinFrame, tableFrames } from './table-frames.js';

export const TABLE_FILES = [
  'detections.csv',
  'tracks.csv',
  'events.csv',
  'frames.csv',
  'labels.fits',
  'summary.json',
  PLOTS_FILE,
];

export interface TableLayout extends TabulatorSetup {
  readonly frameCount: number;
  readonly wcs: readonly HeaderCard[] | null;
}

/** The notices are the analyzers'. */
export type WrittenTables = Pick<RunRecord, 'counts' | 'columns' | 'checksums' | 'notices'>;

export function writeTable(directory: string, table: Table): void {
  const writer = new CsvTableWriter(join(directory, `${table.name}.csv`), table.columns);
  try {
    for (const row of table.rows()) writer.write(row);
  } finally {
    writer.close();
  }
}

/** Writes a run's tables, labels and summary from its frames, wherever those come from. */
export class TableWriter {
  private readonly tabulator: Tabulator;
  /** Some columns of detections.csv depend on the whole run, so its rows wait here. */
  private readonly detections: ColumnSpool;
  private readonly frames: CsvTableWriter;
  private readonly labels: LabelCubeWriter;
  private readonly open: { close(): void }[];
  private detectionCount = 0;

  constructor(
    private readonly directory: string,
    private readonly layout: TableLayout,
  ) {
    const { width, height, frameCount: frames, wcs } = layout;
    this.tabulator = new Tabulator(layout);
    mkdirSync(directory, { recursive: true });
    this.detections = new ColumnSpool(join(directory, 'detections.spool'));
    this.frames = new CsvTableWriter(join(directory, 'frames.csv'), layout.frameColumns);
    this.labels = new LabelCubeWriter(join(directory, 'labels.fits'), { width, height, frames, wcs });
    this.open = [this.detections, this.frames, this.labels];
  }

  /** Takes the frames in time order, each with its columns of detections.csv and its row of frames.csv. */
  add(frame: FrameResult, cells: readonly ColumnCells[], frameRow: readonly Cell[]): void {
    this.detections.add(this.tabulator.add(frame, cells, frameRow));
    this.detectionCount += frame.detections.length;
    this.frames.write(frameRow);
    this.labels.write(frame.detections);
  }

  finish(): WrittenTables {
    while (this.open.length > 1) this.open.pop()?.close();
    const { directory, layout, tabulator, detections } = this;
    const written = (name: string, columns: Table['columns']): Table =>
      openCsvTable(join(directory, `${name}.csv`), name, columns);
    const tables = {
      directory,
      cadenceS: layout.cadenceS,
      detections: written('detections', tabulator.detectionColumns),
      frames: written('frames', layout.frameColumns),
    };
    const { tracks, events, summary, plots, notices, trackCount, eventCount } = tabulator.finish(() => {
      // Whole tracks are read from the text, so that their cells are the same as for `stats`.
      this.writeDetections();
      return tableFrames(tables);
    });
    const frameRows = [...tables.frames.rows()];
    this.writeDetections(
      tabulator.secondPass(function* (): Generator<TableFrame> {
        let frame = 0;
        for (const cells of detections.blocks()) yield joinFrame(tables, frameRows[frame++], cells);
      }),
    );
    this.open.pop()?.close();
    writeTable(this.directory, tracks);
    writeTable(this.directory, events);
    writeJson(join(this.directory, 'summary.json'), summary);
    writeJson(join(this.directory, PLOTS_FILE), plots, 0);
    return {
      notices,
      counts: { detections: this.detectionCount, tracks: trackCount, events: eventCount },
      checksums: tableChecksums(this.directory),
      columns: {
        detections: tabulator.detectionColumns,
        tracks: tracks.columns,
        events: events.columns,
        frames: this.layout.frameColumns,
      },
    };
  }

  abandon(): void {
    abandonFiles(this.open);
  }

  private writeDetections(secondPass?: Generator<ArrayLike<number>[]>): void {
    const { detectionColumns, secondPassIndices } = this.tabulator;
    const writer = new CsvTableWriter(join(this.directory, 'detections.csv'), detectionColumns);
    try {
      for (const cells of this.detections.blocks(true)) {
        const added = secondPass?.next().value as ArrayLike<number>[] | undefined;
        added?.forEach((values, k) => (cells[secondPassIndices[k]] = new Float64Array(values)));
        writer.writeColumns(cells, cells[0].length);
      }
    } finally {
      secondPass?.return(undefined);
      writer.close();
    }
  }
}

/** Lets go of the files that a failure left open. */
export function abandonFiles(open: { close(): void }[]): void {
  for (const writer of open.splice(0)) {
    try {
      writer.close();
    } catch {
      // The file is incomplete, and is about to be removed.
    }
  }
}
