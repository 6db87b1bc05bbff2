import type { PackedShapes, RunData, ShownFrame } from '../../src/page-data.js';
import { inflate } from './blobs.js';
import type { Position } from './grid.js';
import { loadImage, type LoadedImage } from './raster.js';
import { Shapes } from './shapes.js';
import { loadDetections, type Detections } from './detections.js';

export interface FramePoint extends Position {
  readonly particle: number;
  /** In the table of detections. */
  readonly row: number;
  readonly polarity: number;
  readonly filled: boolean;
}

export interface LoadedFrame {
  readonly info: ShownFrame;
  readonly image: LoadedImage | null;
  readonly shapes: Shapes | null;
  readonly points: readonly FramePoint[];
  readonly detections: Detections;
}

export async function loadShapes({ blob, grid }: PackedShapes): Promise<Shapes> {
  return new Shapes(new Int32Array(await inflate(blob)), grid);
}

export async function loadFrame(run: RunData, index: number): Promise<LoadedFrame> {
  const info = run.frames[index];
  const [image, shapes, detections] = await Promise.all([
    info.image && loadImage(info.image),
    info.shapes && loadShapes(info.shapes),
    loadDetections(run.tables.detections),
  ]);
  const { x, y, particle, polarity, filled } = detections;
  const points = detections.rowsOfFrame(info.frame).map((row) => ({
    ...{ row, x: x[row], y: y[row], particle: particle[row] },
    polarity: polarity[row] || 0,
    filled: filled[row] === 1,
  }));
  return { info, image, shapes, points, detections };
}
