import { useMemo } from 'preact/hooks';
import { COLOURS, outlineOf } from '../../src/colours.js';
import type { Range, ShownFrame } from '../../src/page-data.js';
import type { Detections } from '../data/detections.js';
import type { FramePoint, LoadedFrame } from '../data/frame.js';
import type { LoadedImage } from '../data/raster.js';
import { formatNumber } from '../format.js';
import type { SessionState } from '../session.js';
import { imagePalette, outlineLayer, rasterLayer, ringLayer, Strokes, type Layer } from '../viewer/layers.js';

const TRAIL_COLOURS = ['#4dd8ff', '#6dff9c', '#ff8fa8', '#ffa94d', '#b9a2ff', '#2ee6c5'];
/** Where outlines tell the polarity, trails keep clear of their colours. */
const SIGNED_TRAIL = '#b6ff3d';
export const SELECTED = '#ffffff';

export function imageLayer(image: LoadedImage, { ramp, contrast }: SessionState): Layer {
  return rasterLayer(image, imagePalette(ramp, contrast, image.gamma));
}

export function useImageLayer(image: LoadedImage | null | undefined, state: SessionState): Layer | null {
  return useMemo(() => (image ? imageLayer(image, state) : null), [image, state.ramp, state.contrast]);
}

export function captionOf({ frame, timeS, status }: ShownFrame): string {
  const time = timeS === null ? [] : [`${formatNumber(timeS, 4)} s`];
  return [`Frame ${frame}`, ...time, ...(status === 'ok' ? [] : [status])].join('  ·  ');
}

export function pointColour({ polarity, filled }: FramePoint): string {
  return COLOURS[outlineOf(polarity, filled)];
}

/** Outlines, or rings where the outlines did not fit in the report. */
export function objectLayer({ shapes, points }: LoadedFrame, colourOf: (point: FramePoint) => string): Layer {
  if (shapes) {
    const colours = new Map(points.map((point) => [point.particle, colourOf(point)]));
    return outlineLayer(shapes, (particle) => colours.get(particle) ?? COLOURS.unsigned);
  }
  return ringLayer(points, { colour: COLOURS.unsigned, screen: 2, stored: 2 });
}

/** The first frame of the stretch, without a hole, that the report holds round `frame`. */
export function windowStart(windows: readonly Range[], frame: number): number {
  return windows.find(({ last }) => frame <= last)?.first ?? frame;
}

/** Where each object has been, from frame `since` on. */
export function trailLayer({ points, detections }: LoadedFrame, since: number): Layer {
  const { x, y, frame, previous } = detections;
  const strokes = new Strokes();
  for (const point of points) {
    const pen = strokes.pen(
      point.polarity ? SIGNED_TRAIL : TRAIL_COLOURS[point.particle % TRAIL_COLOURS.length],
    );
    pen.moveTo(point.x, point.y);
    for (let row = previous[point.row]; row >= 0 && frame[row] >= since; row = previous[row])
      pen.lineTo(x[row], y[row]);
  }
  return strokes.layer(1.1, 'round');
}

/** One whole track. */
export function pathLayer(
  { x, y, frame }: Detections,
  rows: readonly number[],
  windows: readonly Range[],
): Layer {
  const path = new Path2D();
  rows.forEach((row, i) => {
    if (i > 0 && frame[rows[i - 1]] >= windowStart(windows, frame[row])) path.lineTo(x[row], y[row]);
    else path.moveTo(x[row], y[row]);
  });
  return (context, scale) => {
    context.lineJoin = context.lineCap = 'round';
    context.strokeStyle = '#000a';
    context.lineWidth = 3.5 / scale;
    context.stroke(path);
    context.strokeStyle = SELECTED;
    context.lineWidth = 1.6 / scale;
    context.stroke(path);
  };
}
