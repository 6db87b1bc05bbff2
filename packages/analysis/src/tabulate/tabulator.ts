import type {
  Cell,
  Column,
  ColumnCells,
  ConfiguredAnalyzer,
  FrameResult,
  InputKind,
  Table,
} from '@mbptrack/core';
import { Analysis, type Results, type TableFrame } from '../analyze/analysis.js';
import { unitsOf } from '../analyzers/shared/estimate.js';
import { eventTable } from './event-table.js';
import { OutlineColumns } from './outline-columns.js';
import { settleFates, type Timeline } from './timeline.js';
import { trackMeasures, type TrackMeasure } from './track-measures.js';
import { TrackRecords } from './track-records.js';
import { trackTable } from './track-table.js';
import { Transitions } from './transitions.js';

export interface TabulatorSetup {
  /** The width and height are those of the stored frame. */
  readonly width: number;
  readonly height: number;
  readonly scaleKm: number | null;
  readonly cadenceS: number | null;
  /** The kind is the main input's. Signed kinds get a polarity column, and magnetograms emergence and cancellation. */
  readonly kind: InputKind;
  readonly detectionColumns: readonly Column[];
  readonly frameColumns: readonly Column[];
  readonly analyzers: readonly ConfiguredAnalyzer[];
  /** False when the detections' pixels only mark their positions. */
  readonly outlined?: boolean;
}

export interface Tabulation extends Results {
  readonly events: Table;
  readonly trackCount: number;
  readonly eventCount: number;
}

/** Turns a run's frames into tracks.csv, events.csv and its analyzers' results. It keeps totals per track, not rows. */
export class Tabulator {
  private readonly timeline: Timeline = { frames: [], times: [], timesS: [] };
  private readonly records = new TrackRecords(this.timeline.times);
  private readonly outlines: OutlineColumns;
  private readonly analysis: Analysis;
  private readonly measures: readonly TrackMeasure[];
  private readonly transitions: Transitions;
  private readonly fluxName: string;
  /** Holds the number of detections in each frame. */
  private readonly rowCounts: number[] = [];

  constructor(private readonly setup: TabulatorSetup) {
    const { records } = this;
    const { width, height, scaleKm, cadenceS, kind, analyzers } = setup;
    this.outlines = new OutlineColumns(setup.detectionColumns, analyzers, setup.outlined ?? true);
    this.measures = trackMeasures(this.detectionColumns);
    const columns = {
      detections: this.detectionColumns,
      tracks: this.tracks().columns,
      frames: setup.frameColumns,
    };
    this.analysis = new Analysis({ width, height, scaleKm, cadenceS, kind, columns }, analyzers);
    this.fluxName =
      setup.detectionColumns.find(({ name }) => name === 'flux_Mx' || name === 'flux')?.name ?? '';
    this.transitions = new Transitions(
      setup,
      ({ particle }, fate, other) => {
        records.beginning[particle] = fate;
        records.beganWith[particle] = other;
      },
      ({ particle }, fate, other) => {
        records.ending[particle] = fate;
        records.endedWith[particle] = other;
      },
    );
  }

  /** Lists the set-up's columns, and those that the analyzers add. */
  get detectionColumns(): readonly Column[] {
    return this.outlines.columns;
  }

  /** `given` holds the columns of the frame's detections. Returns them as detections.csv has them. */
  add(frame: FrameResult, given: readonly ColumnCells[], frameRow: readonly Cell[]): readonly ColumnCells[] {
    const { records, timeline, measures, analysis } = this;
    const { detections, tick: time } = frame;
    const cells = this.outlines.complete(given, detections.length, (i) =>
      analysis.analyzers[i].measure(frame.frame, detections),
    );
    this.rowCounts.push(detections.length);
    const steady = analysis.add({ ...frame, cells, frameRow });
    if (frame.status !== 'ok' && detections.length === 0) return cells;
    const index = timeline.frames.push(frame.frame) - 1;
    timeline.times.push(time);
    timeline.timesS.push(frame.timeS);
    records.reserve(detections.at(-1)?.particle ?? 0);
    for (const measure of measures) {
      measure.reserve(records.capacity);
      measure.add(steady, cells);
    }

    const [amounts, heights] = [steady.column(this.fluxName).slice(), steady.column('prominence').slice()];
    const isNew = new Uint8Array(detections.length);
    for (let i = 0; i < detections.length; i++) {
      if (records.rows[detections[i].particle] === 0) isNew[i] = 1;
      records.add(detections[i], steady, i, index);
      amounts[i] = Number.isNaN(amounts[i]) ? detections[i].pixels.length : Math.abs(amounts[i]);
      if (!(heights[i] > 0)) heights[i] = 1;
    }
    this.transitions.add({ time, detections, steady, amounts, heights }, isNew);
    return cells;
  }

  /** `replay` gives the frames once more, which only some analyzers need. */
  finish(replay: () => Iterable<TableFrame>): Tabulation {
    const { records, timeline, analysis } = this;
    this.transitions.finish();
    settleFates(records, analysis.coverage.finish().segments);
    const events = eventTable(records, timeline);
    const results = analysis.finish(this.tracks(), replay);
    return {
      ...results,
      events,
      trackCount: results.summary.counts.tracks,
      eventCount: events.count,
    };
  }

  /** The indices of the columns of detections.csv that need the whole run. */
  get secondPassIndices(): readonly number[] {
    return this.outlines.secondPassIndices.flat();
  }

  /** After `finish`: for each frame, the values of those columns. */
  *secondPass(replay: () => Iterable<TableFrame>): Generator<ArrayLike<number>[]> {
    const { analysis, outlines } = this;
    // Each analyzer reads ahead in a replay of its own, so that no rows have to be held for it.
    const passes = outlines.secondPassIndices.flatMap((indices, analyzer) => {
      if (indices.length === 0) return [];
      const frames = analysis.frameRows(replay());
      return { frames, next: analysis.analyzers[analyzer].secondPass(frames) };
    });
    try {
      for (const count of this.rowCounts) yield passes.flatMap(({ next }) => next(count));
    } finally {
      for (const { frames } of passes) frames.return(undefined);
    }
  }

  private tracks(): Table {
    const { records, timeline, measures, setup } = this;
    return trackTable(records, timeline, {
      units: unitsOf(setup),
      measures,
      signed: setup.kind !== 'intensity',
    });
  }
}
