import { COLOURS, toRgb } from '../../src/colours.js';
import { WHITE_LEVEL } from '../../src/page-data.js';
import type { Position } from '../data/grid.js';
import type { Raster } from '../data/raster.js';
import type { Shapes } from '../data/shapes.js';
import { contextOf } from '../download.js';

/** Paints in stored-frame coordinates. `scale` is screen pixels per stored pixel. */
export type Layer = (context: CanvasRenderingContext2D, scale: number) => void;

/** Red, green, blue and opacity for each value of a raster. */
export type Palette = readonly (readonly number[])[];

const RAMPS = {
  Grey: ['#000000', '#ffffff'],
  Solar: ['#000000', '#6e2200', '#cf6f12', '#ffcb6b', '#ffffff'],
  'Blue–red': ['#14407f', '#6aa6d1', '#f5f5f5', '#e98b6c', '#8c0d25'],
} as const;
export type RampName = keyof typeof RAMPS;
export const RAMP_NAMES = Object.keys(RAMPS) as RampName[];

/** `contrast` above 1 saturates both ends. */
export function imagePalette(ramp: RampName, contrast: number, gamma: number): Palette {
  const stops = RAMPS[ramp].map(toRgb);
  const levels = Array.from({ length: WHITE_LEVEL }, (_, level) => {
    const shade = Math.min(1, Math.max(0, 0.5 + contrast * ((level / (WHITE_LEVEL - 1)) ** gamma - 0.5)));
    const position = shade * (stops.length - 1);
    const below = Math.min(stops.length - 2, Math.floor(position));
    return [...stops[below].map((from, i) => from + (stops[below + 1][i] - from) * (position - below)), 255];
  });
  return [[...toRgb(COLOURS.invalid), 255], ...levels];
}

/** From this magnification on, pixels show as the squares that they are. */
const CRISP_SCALE = 3;

export function rasterLayer({ grid, data }: Raster, palette: Palette): Layer {
  const colours = new Uint32Array(Uint8ClampedArray.from(palette.flat()).buffer);
  const pixels = new ImageData(grid.width, grid.height);
  const words = new Uint32Array(pixels.data.buffer);
  for (let i = 0; i < data.length; i++) words[i] = colours[data[i]];
  const canvas = Object.assign(document.createElement('canvas'), { width: grid.width, height: grid.height });
  contextOf(canvas).putImageData(pixels, 0, 0);
  return (context, scale) => {
    context.imageSmoothingEnabled = scale * grid.bin < CRISP_SCALE;
    context.imageSmoothingQuality = scale * grid.bin < 1 ? 'medium' : 'low';
    context.drawImage(canvas, grid.left - 0.5, grid.top - 0.5, grid.width * grid.bin, grid.height * grid.bin);
  };
}

/** Paths, each with its colour. */
export class Strokes {
  private readonly paths = new Map<string, Path2D>();

  pen(colour: string): Path2D {
    const path = this.paths.get(colour) ?? new Path2D();
    this.paths.set(colour, path);
    return path;
  }

  /** Lines are thin when the whole frame shows, and grow a little with the magnification. */
  layer(weight = 1, cap: CanvasLineCap = 'square'): Layer {
    return (context, scale) => {
      context.lineWidth = (weight * Math.min(1.75, 0.65 + 0.22 * scale)) / scale;
      context.lineCap = cap;
      context.lineJoin = 'round';
      for (const [colour, path] of this.paths) {
        context.strokeStyle = colour;
        context.stroke(path);
      }
    };
  }
}

/** Objects without a colour are left out. */
export function outlineLayer(
  shapes: Shapes,
  colourOf: (id: number) => string | undefined,
  weight = 1,
): Layer {
  const strokes = new Strokes();
  shapes.trace((id) => {
    const colour = colourOf(id);
    return colour ? strokes.pen(colour) : undefined;
  });
  return strokes.layer(weight);
}

export interface RingStyle {
  readonly colour: string;
  /** The least radius in screen pixels, and in stored pixels. */
  readonly screen: number;
  readonly stored: number;
  readonly dashed?: boolean;
  /** Ticks that point at the exact position. */
  readonly sights?: boolean;
}

export function ringLayer(points: readonly Position[], style: RingStyle): Layer {
  return (context, scale) => {
    const radius = Math.max(style.screen / scale, style.stored);
    context.beginPath();
    for (const { x, y } of points) {
      context.moveTo(x + radius, y);
      context.arc(x, y, radius, 0, 2 * Math.PI);
      for (let turn = 0; style.sights && turn < 4; turn++) {
        const [dx, dy] = [Math.cos((turn * Math.PI) / 2) * radius, Math.sin((turn * Math.PI) / 2) * radius];
        context.moveTo(x + 0.6 * dx, y + 0.6 * dy);
        context.lineTo(x + 1.4 * dx, y + 1.4 * dy);
      }
    }
    context.setLineDash(style.dashed ? [3 / scale, 2.5 / scale] : []);
    context.strokeStyle = '#0008';
    context.lineWidth = 2.8 / scale;
    context.stroke();
    context.strokeStyle = style.colour;
    context.lineWidth = 1.3 / scale;
    context.stroke();
  };
}
