import {
  listNotices,
  toNotice,
  type Cell,
  type CodedMessage,
  type ColumnCells,
  type ConfiguredAnalyzer,
  type Coverage,
  type DetectionRow,
  type FrameResult,
  type FrameRow,
  type Plot,
  type Table,
  type TrackRow,
  type Notice,
  type Findings,
  type Noticed,
} from '@mbptrack/core';
import { ByParticle } from '../analyzers/shared/by-particle.js';
import { applying } from '../analyzers/shared/text.js';
import type { Summary } from '../model/summary.js';
import type { Selection } from '../select/selection.js';
import { asJson } from './check-findings.js';
import { CoverageRecorder } from './coverage.js';
import { withRecorded } from './recorded-columns.js';
import { CellRow, ColumnIndex, FrameCells, FrameDetections, type Located } from './rows.js';
import { RunningAnalyzer, type AnalysisSetting } from './running-analyzer.js';
import { describeSelection } from './selection-notes.js';

export interface TableFrame extends Omit<FrameResult, 'detections'> {
  readonly detections: readonly Located[];
  /** The columns of detections.csv, each parallel to `detections`. */
  readonly cells: readonly ColumnCells[];
  readonly frameRow: ArrayLike<Cell>;
}

export interface Results extends Noticed {
  /** The tracks that the analyzers saw, with the columns that they added. */
  readonly tracks: Table;
  readonly summary: Summary;
  readonly plots: readonly Plot[];
}

function notesOn({ scaleKm, cadenceS }: AnalysisSetting, frames: number, coverage: Coverage): CodedMessage[] {
  const breaks = coverage.segments.length - 1;
  return applying(
    scaleKm === null && {
      code: 'scale-unknown',
      message: 'The scale is unknown, so values in km are absent.',
    },
    cadenceS === null &&
      frames > 1 && {
        code: 'cadence-unknown',
        message: 'The cadence is unknown, so values in seconds are absent.',
      },
    coverage.times.length === 1 && {
      code: 'single-frame',
      message: 'One frame gives no speeds, lifetimes or events.',
    },
    breaks > 0 && {
      code: 'series-breaks',
      message:
        `No track crosses ${breaks === 1 ? 'a break' : `${breaks} breaks`} in the series. ` +
        'The tracks that stop or start there count as cut short.',
    },
  );
}

function noticesOf({ warnings = [], notes = [] }: Findings, stage?: string): Notice[] {
  return [
    ...warnings.map((message) => toNotice(message, { level: 'warning', stage })),
    ...notes.map((message) => toNotice(message, { level: 'note', stage })),
  ];
}

function withoutDetections(): never {
  throw new Error('to read a track\'s "detections", set needsDetections: true');
}

/** Takes a run's tables through its analyzers. It holds a few numbers for each track, and no rows. */
export class Analysis {
  readonly analyzers: readonly RunningAnalyzer[];
  readonly coverage = new CoverageRecorder();
  private readonly indices: Readonly<Record<'detections' | 'tracks' | 'frames', ColumnIndex>>;
  private readonly counts = { detections: 0, filled: 0, tracks: 0 };
  private readonly whole = { detections: 0, tracks: 0, partialTracks: 0, validAreaPx: 0 };
  private readonly selectedRows = new ByParticle(Int32Array);

  /** The analyzers see the selected detections, and the tracks that have any. */
  constructor(
    private readonly setting: AnalysisSetting,
    analyzers: readonly ConfiguredAnalyzer[],
    private readonly selection?: Selection,
  ) {
    const { detections, tracks, frames } = setting.columns;
    this.indices = {
      detections: new ColumnIndex(detections),
      tracks: new ColumnIndex(tracks),
      frames: new ColumnIndex(frames),
    };
    const shared = new Map();
    this.analyzers = analyzers.map(
      (configured) => new RunningAnalyzer(configured, setting, shared, this.indices),
    );
  }

  /** Takes the frames in time order, and returns the detections that the analyzers saw. */
  add(frame: TableFrame): FrameDetections {
    const { selection, whole, selectedRows, counts } = this;
    const found = this.detectionsOf(frame);
    const all = this.frameRow(frame, found);
    const seen = selection
      ? found.copy([...found.particle.keys()].filter((row) => selection.accepts(found.row(row))))
      : found;
    const validAreaPx = all.validAreaPx && all.validAreaPx * (selection?.areaShare(all) ?? 1);
    this.coverage.add(all, validAreaPx);
    whole.detections += found.count;
    whole.validAreaPx += all.validAreaPx;
    counts.detections += seen.count;
    for (let i = 0; i < seen.count; i++) {
      selectedRows.add(seen.particle[i], 1);
      counts.filled += seen.filled[i];
    }
    const selected = this.frameRow({ ...frame, validAreaPx }, seen);
    for (const analyzer of this.analyzers)
      analyzer.frame(analyzer.configured.origin === null ? selected : selected.forPlugin());
    return seen;
  }

  /** `replay` gives the frames once more, for the analyzers that want whole tracks. */
  finish(tracks: Table, replay: () => Iterable<TableFrame>): Results {
    this.analyzeTracks(tracks, replay);
    const { scaleKm, cadenceS } = this.setting;
    const { frames } = this.coverage;
    const coverage = this.coverage.finish();
    const subset =
      this.selection && describeSelection(this.selection, this.whole, this.counts.detections, coverage);
    const sections: Record<string, unknown> = subset ? { selection: asJson(subset.section) } : {};
    const notices = [
      ...noticesOf(subset ?? {}),
      ...noticesOf({ notes: notesOn(this.setting, frames, coverage) }),
    ];
    const plots = new Map<string, Plot>();
    for (const analyzer of this.analyzers) {
      const { id } = analyzer.configured;
      const findings = analyzer.finish(coverage);
      if (findings.section !== undefined) sections[id] = findings.section;
      notices.push(...noticesOf(findings, id));
      for (const plot of findings.plots ?? []) {
        let { name } = plot;
        while (plots.has(name)) name = `${id}-${name}`;
        plots.set(name, { ...plot, name });
      }
    }
    const notes = notices.filter(({ level }) => level === 'note').map(({ message }) => message);
    const counts = { frames, usableFrames: coverage.times.length, ...this.counts };
    const summary = { ...asJson({ scaleKm, cadenceS }), counts, ...sections, notes } as unknown as Summary;
    const selected = withRecorded(tracks, this.analyzers, (particle) => this.selectedRows.get(particle) > 0);
    return { tracks: selected, summary, plots: [...plots.values()], ...listNotices(notices) };
  }

  *frameRows(frames: Iterable<TableFrame>): Generator<FrameRow> {
    for (const frame of frames) yield this.frameRow(frame, this.detectionsOf(frame));
  }

  private analyzeTracks(tracks: Table, replay: () => Iterable<TableFrame>): void {
    const withRows = this.analyzers.filter(({ configured }) => configured.analyzer.needsDetections);
    const others = this.analyzers.filter((analyzer) => !withRows.includes(analyzer));
    const waiting = new Map<number, { cells: readonly Cell[]; detections: DetectionRow[] }>();
    for (const cells of tracks.rows()) {
      const particle = cells[0] as number;
      this.whole.tracks++;
      if (this.selectedRows.get(particle) === 0) continue;
      this.counts.tracks++;
      const track = this.trackRow(cells);
      if (this.selectedRows.get(particle) < track.value('detections')) this.whole.partialTracks++;
      for (const analyzer of others) analyzer.track(track);
      if (withRows.length > 0) waiting.set(particle, { cells, detections: [] });
    }
    if (waiting.size === 0) return;
    for (const frame of replay()) {
      for (const detection of this.detectionsOf(frame).rows()) {
        const held = waiting.get(detection.particle);
        if (!held || this.selection?.accepts(detection) === false) continue;
        if (held.detections.push(detection) < this.selectedRows.get(detection.particle)) continue;
        waiting.delete(detection.particle);
        for (const analyzer of withRows) analyzer.track(this.trackRow(held.cells, held.detections));
      }
    }
  }

  private detectionsOf({ detections, cells, tick }: TableFrame): FrameDetections {
    return new FrameDetections(this.indices.detections, cells, detections, tick);
  }

  private frameRow(frame: TableFrame, found: FrameDetections): FrameCells {
    return new FrameCells(this.indices.frames, frame, found);
  }

  private trackRow(cells: readonly Cell[], detections?: readonly DetectionRow[]): TrackRow {
    const particle = cells[0] as number;
    const row = new CellRow(this.indices.tracks, cells);
    const [firstTime, lastTime] = [this.coverage.firstTime(particle), this.coverage.lastTime(particle)];
    return {
      particle,
      firstTime,
      lastTime,
      firstTick: firstTime,
      lastTick: lastTime,
      value: (column) => row.value(column),
      text: (column) => row.text(column),
      get detections() {
        return detections ?? withoutDetections();
      },
    };
  }
}
