import {
  emptyColumns,
  FrameEvaluation,
  imagesOf,
  isAbsent,
  isSequence,
  rowAt,
  shiftAfter,
  SHIFT_COLUMNS,
  tableOf,
  type Absent,
  type Column,
  type ColumnCells,
  type DetectedObject,
  type FinishedFrame,
  type Image,
  type ObjectTable,
  type PipelinePlan,
  type SkyGeometry,
  type FrameResources,
  type CodedMessage,
} from '@mbptrack/core';
import { givenColumns, type GivenColumn, type GivenTable } from '../job/given-table.js';
import type { Job } from '../job/job.js';
import { detectionLayout } from './columns.js';
import { FIXED, withDetections, type AssembledFrame, type FlatFrame } from './flat-frame.js';
import { originsOf, type Origins } from './measured-objects.js';
import { Numbering, type Numbered } from './numbering.js';
import { Deprojection, skyCells, SURFACE_COLUMNS } from './sky-columns.js';
import { storedOutlines } from './stored-pixels.js';

const MOST_NAMED = 10;

/** Joins one pipeline's tracked objects with their measurements, in stored-frame coordinates. */
export class Assembler {
  readonly columns: readonly Column[];
  private readonly valueNames: readonly string[];
  private readonly undeclared = new Set<string>();
  private readonly given: readonly GivenColumn[];
  private readonly hasPolarity: boolean;
  private readonly skyCount: number;
  private readonly deprojection?: Deprojection;
  private readonly numbering: Numbering;
  private alignedSky: SkyGeometry | null | undefined;

  constructor(
    private readonly job: Job,
    private readonly pipeline: PipelinePlan,
    private readonly pipelineIndex: number,
    private readonly resources: FrameResources,
    table?: GivenTable,
  ) {
    this.numbering = new Numbering(isSequence(pipeline.result));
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
    const flat = await this.flatten(finished);
    return { ...withDetections(flat), rows: Array.from(flat.areas, (_, row) => rowAt(flat.cells, row)) };
  }

  async flatten(finished: FinishedFrame): Promise<FlatFrame> {
    const { index: frame, tick } = finished.frame;
    const timeS = this.job.sources[0].series.frames[frame].timeS ?? NaN;
    const { result } = this.pipeline;
    const found = finished.values.table(result);
    const measured = finished.record.measured[this.pipelineIndex];
    if (isAbsent(found) || isAbsent(measured)) {
      const { status, note } = (isAbsent(found) ? found : measured) as Absent;
      const outlines = storedOutlines(tableOf([]), new Int32Array(), result.grid, this.job.plan.width);
      return {
        frame,
        tick,
        timeS,
        status,
        note,
        validAreaPx: 0,
        cells: emptyColumns(this.columns.length, 0),
        ...outlines,
      };
    }
    const origins = await this.measurements(finished, found, measured.rows);
    const numbered = this.numbering.assign(found);
    if (found.count > 0)
      for (const name of found.valueNames) if (!this.valueNames.includes(name)) this.undeclared.add(name);
    const areaFactor = this.deprojection?.areaFactor(this.skyAt(frame)) ?? 1;
    return {
      frame,
      tick,
      timeS,
      status: 'ok',
      note: '',
      validAreaPx: Math.round(measured.validPixels * result.grid.bin ** 2 * areaFactor),
      shift: shiftAfter(result.moves, finished.record),
      cells: this.cellsOf(finished, found, origins, numbered),
      ...storedOutlines(found, numbered.indices, result.grid, this.job.plan.width),
    };
  }

  warnings(): CodedMessage[] {
    if (this.undeclared.size === 0) return [];
    const names = [...this.undeclared].slice(0, MOST_NAMED).map((name) => JSON.stringify(name));
    const message =
      `The objects' "values" hold ${names.join(', ')}, which no stage declares as a column, so detections.csv ` +
      'leaves that out. List it under "columns" in the stage that sets it.';
    return [{ code: 'undeclared-column', message }];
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
    found: ObjectTable,
    rows: readonly Float64Array[],
  ): Promise<Origins & { rows: readonly Float64Array[] }> {
    const { detectors, measurer } = this.pipeline;
    const tables = detectors.map((node) => finished.values.table(node));
    const list = tables.findIndex((table) => !isAbsent(table) && table.source === found.source);
    if (list >= 0)
      return { rows, lists: new Int32Array(found.count).fill(list), indices: found.sourceIndices };
    const objects = found.objects();
    const origins = originsOf(
      objects,
      tables.map((table) => (isAbsent(table) ? [] : table.objects())),
    );
    if (!origins.lists.includes(-1)) return { rows, ...origins };
    const made: DetectedObject[] = [];
    objects.forEach((object, i) => {
      if (origins.lists[i] >= 0) return;
      origins.lists[i] = rows.length;
      origins.indices[i] = made.push(object) - 1;
    });
    const ofMade = await this.withImages(finished, (images) => measurer.measure(made, images));
    return { rows: [...rows, ofMade], ...origins };
  }

  private cellsOf(
    finished: FinishedFrame,
    objects: ObjectTable,
    origins: Origins & { rows: readonly Float64Array[] },
    { particles, indices }: Numbered,
  ): ColumnCells[] {
    const { frame } = finished;
    const [count, measures] = [indices.length, this.pipeline.measurer.columns.length];
    const cells = emptyColumns(this.columns.length, count);
    cells[FIXED.frame].fill(frame.index);
    cells[FIXED.time].fill(this.job.sources[0].series.frames[frame.index].timeS ?? NaN);
    cells[FIXED.particle].set(particles);
    let at = FIXED.edge + measures - 2;
    const measured = [cells[FIXED.x], cells[FIXED.y], ...cells.slice(FIXED.edge, at)];
    const polarities = this.hasPolarity ? cells[at++] : undefined;
    for (let row = 0; row < count; row++) {
      const index = indices[row];
      const rows = origins.rows[origins.lists[index]];
      for (let k = 0, from = origins.indices[index] * measures; k < measures; k++)
        measured[k][row] = rows[from + k];
      cells[FIXED.filled][row] = objects.filled[index];
      if (polarities) polarities[row] = objects.polarity[index] || NaN;
    }
    at = this.addPlaces(finished, cells, at);
    for (const name of this.valueNames) {
      const [values, column] = [objects.values(name), cells[at++]];
      for (let row = 0; row < count; row++) column[row] = values[indices[row]];
    }
    const givenRows = objects.values('given_row');
    const givenRow = (row: number): number => (objects.filled[indices[row]] ? -1 : givenRows[indices[row]]);
    const given = this.given.map(({ column, cells: all }, k) => {
      if (column.type === 'text') return Array.from(indices, (_, row) => all[givenRow(row)] ?? '');
      for (let row = 0; row < count; row++) cells[at + k][row] = (all[givenRow(row)] ?? NaN) as number;
      return cells[at + k];
    });
    return [...cells.slice(0, at), ...given];
  }

  /** Fills the columns of other coordinates, which begin at `first`, and returns where they end. */
  private addPlaces(finished: FinishedFrame, cells: readonly Float64Array[], first: number): number {
    const { motion, result } = this.pipeline;
    const [{ series }] = this.job.sources;
    const sky = this.skyAt(finished.frame.index);
    const alignment = motion && finished.alignments.get(motion);
    const shift = shiftAfter(result.moves, finished.record);
    const steadyAt = first + this.skyCount + (this.deprojection ? SURFACE_COLUMNS.length : 0);
    const [x, y] = [cells[FIXED.x], cells[FIXED.y]];
    for (let row = 0; row < x.length; row++) {
      if (sky !== undefined) {
        const onSky = skyCells(series, sky, x[row] + shift.x, y[row] + shift.y);
        for (let k = 0; k < this.skyCount; k++) cells[first + k][row] = onSky[k];
      }
      if (alignment) {
        const steady = alignment.toSteady(x[row], y[row]);
        cells[steadyAt][row] = steady.x;
        cells[steadyAt + 1][row] = steady.y;
      }
      if (!this.deprojection) continue;
      const corrected = rowAt(cells, row) as number[];
      this.deprojection.correct(corrected, sky, { x: x[row] + shift.x, y: y[row] + shift.y });
      corrected.forEach((cell, index) => (cells[index][row] = cell));
    }
    return steadyAt + (motion ? 2 : 0);
  }

  /** Frames that a stage has aligned, without saying by how much, share the first usable one's pointing. */
  private skyAt(frame: number): SkyGeometry | null | undefined {
    const sky = this.job.sources[0].series.sky?.[frame];
    const isAligned = this.pipeline.result.moves.some(
      ({ stage }) =>
        stage.kind === 'frame' &&
        stage.survey &&
        !stage.frameColumns?.some(({ name }) => name === SHIFT_COLUMNS[0]),
    );
    return isAligned ? (this.alignedSky ??= sky) : sky;
  }
}
