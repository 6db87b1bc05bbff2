// What the writer puts into a report and the page reads. Large arrays travel apart, as deflated blobs.
import type { Comparison, Summary } from '@mbptrack/analysis';
import type { Column, Grid, RunRecord, Step, StepOutput } from '@mbptrack/core';

export type BlobId = number;

/** A byte a pixel. An image holds each grey level's difference from the one before; a mask holds its values. */
export interface PackedRaster {
  readonly blob: BlobId;
  readonly grid: Grid;
}

export interface PackedImage extends PackedRaster {
  /** The values of levels 1 and WHITE_LEVEL. Level 0 is an invalid pixel. */
  readonly low: number;
  readonly high: number;
  /** The exponent to show the levels with. */
  readonly gamma: number;
}

export const WHITE_LEVEL = 255;

/** Objects as 32-bit triples of first pixel, length and id: one for each stretch of a row. */
export interface PackedShapes {
  readonly blob: BlobId;
  readonly grid: Grid;
}

/** Integer columns are 64-bit floats, and others 32-bit. The blob holds every value's first byte first. */
export interface PackedColumn extends Column {
  readonly blob: BlobId;
  /** What the numbers of a text column stand for. */
  readonly words?: readonly string[];
}

export interface PackedTable {
  readonly rowCount: number;
  readonly columns: readonly PackedColumn[];
}

/** Both ends are included. */
export interface Range {
  readonly first: number;
  readonly last: number;
}

export interface ShownFrame {
  readonly frame: number;
  readonly timeS: number | null;
  readonly status: string;
  readonly objects: number;
  readonly file: string;
  readonly note: string;
  readonly image: PackedImage | null;
  /** The ids are particles. Null when the outlines do not fit in the report. */
  readonly shapes: PackedShapes | null;
}

export interface PackedPlot {
  readonly title: string;
  readonly label: string;
  readonly lines: Readonly<Record<string, number>>;
  /** Every `stride`-th value. */
  readonly values: readonly (number | null)[];
  readonly stride: number;
}

/** The output is absent when it does not fit in the report. */
export interface PackedStep extends Pick<Step, 'id' | 'uses' | 'summary' | 'from' | 'dropReason'> {
  readonly type: StepOutput['type'];
  /** Objects, or the set pixels of a mask; 0 for an image. */
  readonly count: number;
  readonly image?: PackedImage;
  /** How much coarser that image is than the stage's output. */
  readonly binning?: number;
  readonly mask?: PackedRaster;
  readonly shapes?: PackedShapes;
  readonly rejectedCount: number;
  /** The ids are places, from 1, in the JSON list of reasons. */
  readonly rejected?: { readonly shapes: PackedShapes; readonly reasons: BlobId };
  readonly plots: readonly PackedPlot[];
}

export interface PackedExplanation {
  readonly frame: number;
  readonly steps: readonly PackedStep[];
}

export interface InputOutline {
  readonly name: string;
  readonly kind: string;
  readonly unit: string | null;
  readonly fileCount: number;
  readonly firstFile: string;
  readonly lastFile: string;
}

/** run.json without the lists that grow with the run. */
export interface RecordOutline extends Pick<
  RunRecord,
  | 'version'
  | 'pipeline'
  | 'width'
  | 'height'
  | 'firstFrame'
  | 'frameCount'
  | 'scaleKm'
  | 'cadenceS'
  | 'startTime'
  | 'counts'
  | 'timings'
  | 'warnings'
> {
  readonly inputs: readonly InputOutline[];
  readonly calibrated: Readonly<Record<string, Readonly<Record<string, string>>>>;
}

export interface RunData {
  readonly name: string;
  readonly record: RecordOutline;
  readonly summary: Summary;
  /** The same frames in every run of a report. */
  readonly frames: readonly ShownFrame[];
  readonly tables: Readonly<Record<'detections' | 'tracks' | 'events' | 'frames', PackedTable>>;
  readonly explanation: PackedExplanation | null;
  /** Why there are no images. */
  readonly missingPixels: string | null;
}

export interface PageData {
  readonly runs: readonly RunData[];
  readonly comparison: Comparison | null;
  /** The frames whose detections and events the report holds. */
  readonly windows: readonly Range[];
  /** What was left out to keep the file small, in sentences. */
  readonly thinning: readonly string[];
}
