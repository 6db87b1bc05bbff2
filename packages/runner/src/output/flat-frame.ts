// A frame's detections as a few arrays, which pass between threads at little cost.
import type { Cell, ColumnCells, Detection, FrameResult, Position } from '@mbptrack/core';

/** Where every run's detections.csv has these. The measurer's columns after `edge` follow it. */
export const FIXED = { frame: 0, particle: 1, x: 2, y: 3, time: 4, filled: 5, edge: 6 } as const;

interface Heading extends Omit<FrameResult, 'detections'> {
  readonly note: string;
  /** What a stage such as `dejitter` took out of the frame's pixels. */
  readonly shift?: Position;
}

export interface FlatFrame extends Heading {
  /** The columns of detections.csv. Those of numbers share one buffer. */
  readonly cells: readonly ColumnCells[];
  readonly polarities: Int8Array;
  /** The detections' pixels, one after another, and how many each has. */
  readonly pixels: Int32Array;
  readonly areas: Int32Array;
}

export interface AssembledFrame extends Heading, FrameResult {
  readonly rows: readonly (readonly Cell[])[];
}

export function buffersOf({ cells, pixels }: FlatFrame): ArrayBuffer[] {
  return [(cells[0] as Float64Array).buffer, pixels.buffer] as ArrayBuffer[];
}

export function withDetections({
  cells,
  polarities,
  pixels,
  areas,
  ...heading
}: FlatFrame): Heading & FrameResult {
  const [particle, x, y, filled, edge] = (['particle', 'x', 'y', 'filled', 'edge'] as const).map(
    (name) => cells[FIXED[name]] as Float64Array,
  );
  const { buffer } = pixels;
  const detections: Detection[] = [];
  for (let i = 0, start = 0; i < areas.length; start += areas[i++]) {
    detections.push({
      particle: particle[i] | 0,
      x: x[i],
      y: y[i],
      pixels: new Int32Array(buffer, 4 * start, areas[i]),
      polarity: polarities[i] as Detection['polarity'],
      filled: filled[i] === 1,
      edge: edge[i] === 1,
    });
  }
  return { ...heading, detections };
}
