import type { Grid } from '@mbptrack/core';
import type { Position } from '../data/grid.js';
import type { Size } from '../hooks.js';

/** The position at the middle of a viewer, and the magnification: at 1, the whole frame just fits. */
export interface View extends Position {
  readonly zoom: number;
}

/** Zooming stops when this many pixels fill the viewer. */
const CLOSEST_SPAN = 12;
const WORTHWHILE_ZOOM = 1.35;

export function wholeView(frame: Size): View {
  return { x: (frame.width - 1) / 2, y: (frame.height - 1) / 2, zoom: 1 };
}

/** The view that a cropped part of the frame fills. */
export function gridView(frame: Size, { left, top, bin, ...grid }: Grid): View {
  const [width, height] = [grid.width * bin, grid.height * bin];
  const zoom = Math.min(frame.width / width, frame.height / height);
  return zoom > WORTHWHILE_ZOOM
    ? { x: left + (width - 1) / 2, y: top + (height - 1) / 2, zoom }
    : wholeView(frame);
}

/** A view of about `span` pixels round a position. */
export function closeView(frame: Size, { x, y }: Position, span: number): View {
  return { x, y, zoom: Math.max(1, Math.max(frame.width, frame.height) / span) };
}

const clamp = (value: number, low: number, high: number): number => Math.min(high, Math.max(low, value));

/** Changes the zoom, and keeps `anchor` where it is on the screen. */
export function zoomed(frame: Size, view: View, factor: number, anchor: Position = view): View {
  const zoom = clamp(view.zoom * factor, 1, Math.max(1, Math.max(frame.width, frame.height) / CLOSEST_SPAN));
  if (zoom === 1) return wholeView(frame);
  const part = 1 - view.zoom / zoom;
  return panned(frame, { ...view, zoom }, (anchor.x - view.x) * part, (anchor.y - view.y) * part);
}

export function panned(frame: Size, view: View, dx: number, dy: number): View {
  return { ...view, x: clamp(view.x + dx, 0, frame.width - 1), y: clamp(view.y + dy, 0, frame.height - 1) };
}

/** Screen pixels per stored pixel. */
export function scaleOf(frame: Size, view: View, screen: Size): number {
  return view.zoom * Math.min(screen.width / frame.width, screen.height / frame.height);
}

/** The position under a point of the viewer, which counts from its top left corner. */
export function fromScreen(frame: Size, view: View, screen: Size, point: Position): Position {
  const scale = scaleOf(frame, view, screen);
  return {
    x: view.x + (point.x - screen.width / 2) / scale,
    y: view.y - (point.y - screen.height / 2) / scale,
  };
}

export function isInside(frame: Size, { x, y }: Position): boolean {
  return x >= -0.5 && x < frame.width - 0.5 && y >= -0.5 && y < frame.height - 0.5;
}
