import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Tabulator } from '@mbptrack/analysis';
import {
  isoTime,
  type Absent,
  type Cell,
  type FinishedFrame,
  type GraphNode,
  type InputKind,
  type PipelinePlan,
  type RunRecord,
  type Table,
  type Value,
  type FrameResources,
} from '@mbptrack/core';
import { CsvTableWriter, LabelCubeWriter } from '@mbptrack/formats';
import { renderOverlay } from '@mbptrack/report';
import { writeJson } from '@mbptrack/run-folder';
import type { Job, PlannedJob } from '../job/job.js';
import { Assembler, type AssembledFrame } from './assembler.js';
import { frameLayout } from './columns.js';
import { keepStage, type KeptStage } from './kept-stage.js';
import { saveStageView, STAGE_VIEW_FILE } from './stage-view.js';

/** What every run writes; `--keep`, `--format` and the report add to it. */
export const RUN_FILES = [
  'detections.csv',
  'tracks.csv',
  'events.csv',
  'frames.csv',
  'labels.fits',
  'summary.json',
  'overlay.png',
  STAGE_VIEW_FILE,
  'run.json',
];

export interface Written extends Pick<RunRecord, 'counts' | 'columns'> {
  readonly unusable: readonly Pick<AssembledFrame, 'frame' | 'status' | 'note'>[];
}

function writeTable(directory: string, table: Table): void {
  const writer = new CsvTableWriter(join(directory, `${table.name}.csv`), table.columns);
  try {
    for (const row of table.rows()) writer.write(row);
  } finally {
    writer.close();
  }
}

/** Writes one pipeline's tables and images as its frames finish. */
export class RunWriter {
  private readonly job: Job;
  private readonly pipeline: PipelinePlan;
  private readonly assembler: Assembler;
  private readonly frameLayout: ReturnType<typeof frameLayout>;
  private readonly tabulator: Tabulator;
  private readonly detections: CsvTableWriter;
  private readonly frames: CsvTableWriter;
  private readonly labels: LabelCubeWriter;
  private readonly kept: [GraphNode, KeptStage][];
  private readonly open: { close(): void }[];
  private readonly unusable: Written['unusable'][number][] = [];
  private detectionCount = 0;
  private hasOverlay = false;

  constructor(
    private readonly directory: string,
    { job, plan }: PlannedJob,
    pipelineIndex: number,
    resources: FrameResources,
  ) {
    const { width, height, scaleKm, cadenceS, keep } = job.plan;
    const frames = plan.frames.length;
    this.job = job;
    this.pipeline = plan.pipelines[pipelineIndex];
    this.assembler = new Assembler(job, this.pipeline, pipelineIndex, resources);
    this.frameLayout = frameLayout(this.pipeline);
    const kind = this.pipeline.result.signal.kind as InputKind;
    this.tabulator = new Tabulator({
      width,
      height,
      scaleKm,
      cadenceS,
      kind,
      detectionColumns: this.assembler.columns,
    });
    mkdirSync(directory, { recursive: true });
    this.detections = new CsvTableWriter(join(directory, 'detections.csv'), this.assembler.columns);
    this.frames = new CsvTableWriter(join(directory, 'frames.csv'), this.frameLayout.columns);
    const { wcs } = job.sources[0].series;
    this.labels = new LabelCubeWriter(join(directory, 'labels.fits'), { width, height, frames, wcs });
    this.kept = [...this.pipeline.nodes]
      .filter(([id]) => keep.includes(id))
      .map(([id, node]) => [node, keepStage(join(directory, 'stages', `${id}.fits`), node, frames)]);
    this.open = [this.detections, this.frames, this.labels, ...this.kept.map(([, writer]) => writer)];
  }

  async add(finished: FinishedFrame): Promise<void> {
    const result = await this.assembler.assemble(finished);
    for (const row of result.rows) this.detections.write(row);
    this.detectionCount += result.rows.length;
    this.frames.write(this.frameRow(result, finished));
    this.labels.write(result.detections);
    this.tabulator.add(result, result.rows);
    for (const [node, writer] of this.kept) writer.write(finished.values.get(node) as Value | Absent);
    const { frame, status, note } = result;
    if (status !== 'ok') this.unusable.push({ frame, status, note });
    else if (!this.hasOverlay) await this.drawOverlay(finished, result);
  }

  finish(): Written {
    while (this.open.length > 0) this.open.pop()?.close();
    const { tracks, events, summary, trackCount, eventCount } = this.tabulator.finish();
    writeTable(this.directory, tracks);
    writeTable(this.directory, events);
    writeJson(join(this.directory, 'summary.json'), summary);
    return {
      counts: { detections: this.detectionCount, tracks: trackCount, events: eventCount },
      columns: {
        detections: this.assembler.columns,
        tracks: tracks.columns,
        events: events.columns,
        frames: this.frameLayout.columns,
      },
      unusable: this.unusable,
    };
  }

  /** Lets go of the files that a failure left open. */
  abandon(): void {
    for (const writer of this.open.splice(0)) {
      try {
        writer.close();
      } catch {
        // The file is incomplete, and is about to be removed.
      }
    }
  }

  private frameRow(
    { frame, timeS, status, rows, validAreaPx, note }: AssembledFrame,
    { record }: FinishedFrame,
  ): Cell[] {
    const { path, indexInFile, epochS } = this.job.sources[0].series.frames[frame];
    const date = epochS === null ? '' : isoTime(epochS);
    const recorded = this.frameLayout.recorded.map(
      ({ node, column }) => record.recorded[node.key]?.[column.name] ?? NaN,
    );
    return [frame, timeS, status, rows.length, validAreaPx, date, path, indexInFile, note, ...recorded];
  }

  private async drawOverlay(finished: FinishedFrame, { detections }: AssembledFrame): Promise<void> {
    this.hasOverlay = true;
    const { grid } = this.pipeline.result;
    const png = await this.assembler.withImages(finished, ([image]) =>
      renderOverlay(image, grid, this.job.plan, detections),
    );
    writeFileSync(join(this.directory, 'overlay.png'), png);
    saveStageView(this.directory, this.pipeline, finished);
  }
}
