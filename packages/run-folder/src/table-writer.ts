import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { Tabulator, type TabulatorSetup } from '@mbptrack/analysis';
import type { Cell, ColumnCells, FrameResult, HeaderCard, RunRecord, Table } from '@mbptrack/core';
import { CsvTableWriter, fillColumns, LabelCubeWriter, openCsvTable } from '@mbptrack/formats';
import { tableChecksums } from './hand-changes.js';
import { writeJson } from './json-file.js';
import { PLOTS_FILE } from './stored-analysis.js';
import { tableFrames, type ReadFrame } from './table-frames.js';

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
  private readonly detections: CsvTableWriter;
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
    this.detections = new CsvTableWriter(join(directory, 'detections.csv'), this.tabulator.detectionColumns);
    this.frames = new CsvTableWriter(join(directory, 'frames.csv'), layout.frameColumns);
    this.labels = new LabelCubeWriter(join(directory, 'labels.fits'), { width, height, frames, wcs });
    this.open = [this.detections, this.frames, this.labels];
  }

  /** Takes the frames in time order, each with its columns of detections.csv and its row of frames.csv. */
  add(frame: FrameResult, cells: readonly ColumnCells[], frameRow: readonly Cell[]): void {
    this.detections.writeColumns(this.tabulator.add(frame, cells, frameRow), frame.detections.length);
    this.detectionCount += frame.detections.length;
    this.frames.write(frameRow);
    this.labels.write(frame.detections);
  }

  finish(): WrittenTables {
    while (this.open.length > 0) this.open.pop()?.close();
    const { directory, layout, tabulator } = this;
    const written = (name: string, columns: Table['columns']): Table =>
      openCsvTable(join(directory, `${name}.csv`), name, columns);
    const replay = (): Iterable<ReadFrame> =>
      tableFrames({
        directory,
        cadenceS: layout.cadenceS,
        detections: written('detections', tabulator.detectionColumns),
        frames: written('frames', layout.frameColumns),
      });
    const { tracks, events, summary, plots, notices, trackCount, eventCount } = tabulator.finish(replay);
    const { detectionColumns, secondPassIndices } = tabulator;
    if (secondPassIndices.length > 0)
      fillColumns(
        join(directory, 'detections.csv'),
        detectionColumns,
        secondPassIndices,
        tabulator.secondPass(replay),
      );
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
