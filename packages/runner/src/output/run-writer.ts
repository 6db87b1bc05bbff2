import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  listNotices,
  FrameEvaluation,
  isoTime,
  type Absent,
  type Cell,
  type FinishedFrame,
  type GraphNode,
  type InputKind,
  type PipelinePlan,
  type Value,
  type FrameResources,
  type Detection,
} from '@mbptrack/core';
import { renderOverlay } from '@mbptrack/report';
import { abandonFiles, TABLE_FILES, type WrittenTables } from '@mbptrack/run-folder';
import type { Job } from '../job/job.js';
import type { Session } from '../job/session.js';
import { hasTableThreads, needsNoWorkers } from '../job/workers.js';
import { Assembler } from './assembler.js';
import { frameLayout } from './columns.js';
import { withDetections, type FlatFrame } from './flat-frame.js';
import { keepStage, type KeptStage } from './kept-stage.js';
import { motionCells } from './motion-columns.js';
import { framePixels } from './run-images.js';
import { saveStageView, STAGE_VIEW_FILE } from './stage-view.js';
import { TableThread } from './table-thread.js';
import { tablesOnThisThread, type Tables } from './tables.js';

/** What every run writes; `--keep`, `--format` and the report add to it. */
export const RUN_FILES = [...TABLE_FILES, 'overlay.png', STAGE_VIEW_FILE, 'run.json'];

/** Writes one pipeline's tables and images as its frames finish. */
export class RunWriter {
  private readonly job: Job;
  private readonly pipeline: PipelinePlan;
  private readonly assembler: Assembler;
  private readonly frameLayout: ReturnType<typeof frameLayout>;
  private readonly tables: Tables;
  private readonly resources: FrameResources;
  private readonly kept: [GraphNode, KeptStage][];
  private readonly open: KeptStage[];
  private hasOverlay = false;
  /** The overlay is compressed on another thread while the run goes on. */
  private overlay: Promise<Uint8Array> | undefined;

  constructor(
    private readonly directory: string,
    { job, plan, registry, tables, resources, control }: Session,
    pipelineIndex: number,
  ) {
    const { width, height, scaleKm, cadenceS, kmPerArcsec, keep } = job.plan;
    const frames = plan.frames.length;
    this.job = job;
    this.resources = resources;
    this.pipeline = plan.pipelines[pipelineIndex];
    this.assembler = new Assembler(job, this.pipeline, pipelineIndex, resources, tables?.[pipelineIndex]);
    this.frameLayout = frameLayout(this.pipeline);
    const kind = this.pipeline.result.signal.kind as InputKind;
    const layout = {
      width,
      height,
      scaleKm,
      cadenceS,
      kind,
      outlined: !job.positions,
      detectionColumns: this.assembler.columns,
      frameCount: frames,
      frameColumns: this.frameLayout.columns,
      wcs: job.sources[0].series.wcs,
    };
    mkdirSync(directory, { recursive: true });
    this.kept = [...this.pipeline.nodes]
      .filter(([id]) => keep.includes(id))
      .map(([id, node]) => [node, keepStage(join(directory, 'stages', `${id}.fits`), node, frames)]);
    this.open = this.kept.map(([, writer]) => writer);
    const setup = { directory, layout, pipeline: this.pipeline.pipeline, kmPerArcsec };
    this.tables = hasTableThreads(job, control.workers)
      ? new TableThread(setup, job.plugins, control.signal)
      : tablesOnThisThread(setup, registry);
  }

  async add(finished: FinishedFrame): Promise<void> {
    const result = await this.assembler.flatten(finished);
    if (result.status === 'ok' && !this.hasOverlay)
      await this.drawOverlay(finished, withDetections(result).detections);
    await this.tables.add(result, this.frameRow(result, finished));
    for (const [node, writer] of this.kept) writer.write(finished.values.stored.get(node) as Value | Absent);
  }

  async finish(): Promise<WrittenTables> {
    while (this.open.length > 0) this.open.pop()?.close();
    const written = await this.tables.finish();
    if (this.overlay) writeFileSync(join(this.directory, 'overlay.png'), await this.overlay);
    const { notices } = listNotices([...this.assembler.warnings(), ...written.notices]);
    return { ...written, notices };
  }

  /** Lets go of the files, finished or not. */
  async close(): Promise<void> {
    abandonFiles(this.open);
    await this.tables.close();
  }

  private frameRow(
    { frame, timeS, status, areas, validAreaPx, note }: FlatFrame,
    { record, alignments }: FinishedFrame,
  ): Cell[] {
    const { path, indexInFile, epochS } = this.job.sources[0].series.frames[frame];
    const date = epochS === null ? '' : isoTime(epochS);
    const recorded = this.frameLayout.recorded.map(
      ({ node, column }) => record.recorded[node.key]?.[column.name] ?? NaN,
    );
    const { motion } = this.pipeline;
    const moved = motion ? motionCells(alignments.get(motion), this.job.plan) : [];
    return [
      frame,
      timeS,
      status,
      areas.length,
      validAreaPx,
      date,
      path,
      indexInFile,
      note,
      ...moved,
      ...recorded,
    ];
  }

  private async drawOverlay(finished: FinishedFrame, detections: readonly Detection[]): Promise<void> {
    this.hasOverlay = true;
    const evaluation = new FrameEvaluation(this.resources, finished.frame);
    try {
      const pixels = await framePixels(evaluation, this.pipeline.images[0]);
      if (pixels) {
        this.overlay = renderOverlay(pixels.image, pixels.grid, this.job.plan, detections, pixels.asRead);
        // An error waits for `finish`.
        this.overlay.catch(() => undefined);
      }
    } finally {
      evaluation.release();
      // While the workers are at it, this thread has no more use for images.
      if (!needsNoWorkers(this.job)) this.resources.buffers.clear();
    }
    saveStageView(this.directory, this.pipeline, finished);
  }
}
