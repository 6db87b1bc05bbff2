import {
  FrameEvaluation,
  imagesOf,
  isAbsent,
  shiftAfter,
  SHIFT_COLUMNS,
  type Absent,
  type Cell,
  type Column,
  type DetectedObject,
  type Detection,
  type FinishedFrame,
  type FrameResult,
  type Image,
  type PipelinePlan,
  type Position,
  type SkyGeometry,
  type FrameResources,
} from '@mbptrack/core';
import { givenColumns, type GivenColumn, type GivenTable } from '../job/given-table.js';
import type { Job } from '../job/job.js';
import { detectionLayout } from './columns.js';
import { Numbering, type Numbered } from './numbering.js';
import { Deprojection, skyCells } from './sky-columns.js';
import { toStoredPixels } from './stored-pixels.js';

const MOST_NAMED = 10;

export interface AssembledFrame extends FrameResult {
  /** Rows of detections.csv, parallel to `detections`. */
  readonly rows: readonly (readonly Cell[])[];
  readonly note: string;
  /** What a stage such as `dejitter` took out of the frame's pixels. */
  readonly shift?: Position;
}

/** Joins one pipeline's tracked objects with their measurements, in stored-frame coordinates. */
export class Assembler {
  readonly columns: readonly Column[];
  private readonly valueNames: readonly string[];
  private readonly undeclared = new Set<string>();
  private readonly given: readonly GivenColumn[];
  private readonly hasPolarity: boolean;
  private readonly skyCount: number;
  private readonly deprojection?: Deprojection;
  private readonly numbering = new Numbering();
  private alignedSky: SkyGeometry | null | undefined;

  constructor(
    private readonly job: Job,
    private readonly pipeline: PipelinePlan,
    private readonly pipelineIndex: number,
    private readonly resources: FrameResources,
    table?: GivenTable,
  ) {
    this.hasPolarity = pipeline.result.signal.kind !== 'intensity';
    const [{ series }] = job.sources;
    const { deproject } = job;
    const layout = detectionLayout(pipeline, this.hasPolarity, { hasSky: series.sky !== null, deproject });
    this.given = givenColumns(table, layout.columns);
    this.columns = [...layout.columns, ...this.given.map(({ column }) => column)];
    this.valueNames = layout.valueNames;
    this.skyCount = layout.skyCount;
    if (deproject) this.deprojection = new Deprojection(series, job.plan.frames[0].index, this.columns);
  }

  async assemble(finished: FinishedFrame): Promise<AssembledFrame> {
    const { index: frame, tick } = finished.frame;
    const [{ series }] = this.job.sources;
    const timeS = series.frames[frame].timeS ?? NaN;
    const objects = finished.values.get(this.pipeline.result) as readonly DetectedObject[] | Absent;
    const measured = finished.record.measured[this.pipelineIndex];
    if (isAbsent(objects) || isAbsent(measured)) {
      const { status, note } = (isAbsent(objects) ? objects : measured) as Absent;
      return { frame, tick, timeS, status, note, validAreaPx: 0, detections: [], rows: [] };
    }
    const numbered = this.numbering.assign(objects);
    const found = await this.measurements(finished, numbered, measured.rows);
    const { grid } = this.pipeline.result;
    const width = this.pipeline.measurer.columns.length;
    const sky = this.skyAt(frame);
    const { motion, result } = this.pipeline;
    const alignment = motion && finished.alignments.get(motion);
    const shift = shiftAfter(result.moves, finished.record);
    const detections: Detection[] = [];
    const rows = numbered.map(({ particle, object }, i) => {
      const { numbers, at } = found[i];
      const [x, y] = [numbers[at], numbers[at + 1]];
      const { polarity = 0, filled = false } = object;
      const pixels = toStoredPixels(object.pixels, grid, this.job.plan.width);
      detections.push({ particle, x, y, pixels, polarity, filled, edge: numbers[at + 2] === 1 });
      const row: Cell[] = [frame, particle, x, y, timeS, filled ? 1 : 0];
      for (let column = 2; column < width; column++) row.push(numbers[at + column]);
      if (this.hasPolarity) row.push(polarity || NaN);
      const seen = { x: x + shift.x, y: y + shift.y };
      if (sky !== undefined) row.push(...skyCells(series, sky, seen.x, seen.y).slice(0, this.skyCount));
      if (this.deprojection) row.push(NaN, NaN);
      if (motion) {
        const steady = alignment?.toSteady(x, y);
        row.push(steady?.x ?? NaN, steady?.y ?? NaN);
      }
      for (const name of this.valueNames) row.push(Number(object.values?.[name] ?? NaN));
      for (const name in object.values) if (!this.valueNames.includes(name)) this.undeclared.add(name);
      for (const { column, cells } of this.given)
        row.push(
          cells[filled ? -1 : (object.values?.given_row ?? -1)] ?? (column.type === 'text' ? '' : NaN),
        );
      this.deprojection?.correct(row, sky, seen);
      return row;
    });
    return {
      frame,
      tick,
      timeS,
      status: 'ok',
      note: '',
      validAreaPx: Math.round(
        measured.validPixels * grid.bin ** 2 * (this.deprojection?.areaFactor(sky) ?? 1),
      ),
      detections,
      rows,
      shift,
    };
  }

  warnings(): string[] {
    if (this.undeclared.size === 0) return [];
    const names = [...this.undeclared].slice(0, MOST_NAMED).map((name) => JSON.stringify(name));
    return [
      `The objects' "values" hold ${names.join(', ')}, which no stage declares as a column, so detections.csv ` +
        'leaves that out. List it under "columns" in the stage that sets it.',
    ];
  }

  /** Lends the images of a usable frame: those that came with it, or else read again. */
  async withImages<Result>(
    finished: FinishedFrame,
    use: (images: Image[]) => Result,
  ): Promise<Awaited<Result>> {
    const held = this.pipeline.images.map((node) => finished.values.get(node) as Image | undefined);
    if (held.every((image) => image !== undefined)) return await use(held);
    const evaluation = new FrameEvaluation(this.resources, finished.frame);
    try {
      const images = await imagesOf(evaluation, this.pipeline);
      if (isAbsent(images))
        throw new Error(`Frame ${finished.frame.index} could not be read again: ${images.note}`);
      return await use(images);
    } finally {
      evaluation.release();
    }
  }

  /** The workers have measured the detectors' objects; those that a sequence stage made or moved are measured here. */
  private async measurements(
    finished: FinishedFrame,
    numbered: readonly Numbered[],
    rows: readonly Float64Array[],
  ): Promise<{ numbers: Float64Array; at: number }[]> {
    const { detectors, measurer } = this.pipeline;
    const width = measurer.columns.length;
    const known = new Map<Int32Array, { numbers: Float64Array; at: number; of: DetectedObject }>();
    detectors.forEach((node, detector) => {
      const objects = finished.values.get(node) as readonly DetectedObject[] | Absent;
      if (isAbsent(objects)) return;
      objects.forEach((of, i) => known.set(of.pixels, { numbers: rows[detector], at: i * width, of }));
    });
    const isKnown = ({ pixels, x, y, fitted, polarity }: DetectedObject): boolean => {
      const of = known.get(pixels)?.of;
      return (
        of !== undefined && of.x === x && of.y === y && !of.fitted === !fitted && of.polarity === polarity
      );
    };
    const made = numbered.map(({ object }) => object).filter((object) => !isKnown(object));
    if (made.length > 0) {
      const numbers = await this.withImages(finished, (images) => measurer.measure(made, images));
      made.forEach((of, i) => known.set(of.pixels, { numbers, at: i * width, of }));
    }
    return numbered.map(({ object }) => known.get(object.pixels) as { numbers: Float64Array; at: number });
  }

  /** Frames that a stage has aligned, without saying by how much, share the first usable one's pointing. */
  private skyAt(frame: number): SkyGeometry | null | undefined {
    const own = this.job.sources[0].series.sky?.[frame];
    const isAligned = this.pipeline.result.moves.some(
      ({ stage }) =>
        stage.kind === 'frame' &&
        stage.survey &&
        !stage.frameColumns?.some(({ name }) => name === SHIFT_COLUMNS[0]),
    );
    return isAligned ? (this.alignedSky ??= own) : own;
  }
}
