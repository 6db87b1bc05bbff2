import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { pngChunk } from '@mbptrack/report';
import { POINTS_PER_INCH, WHITE, type Scene } from '../scene.js';
import { toSvg } from './svg.js';

export interface Raster {
  readonly width: number;
  readonly height: number;
  /** Red, green, blue and opacity, top row first. */
  readonly data: Uint8Array;
}

type Library = typeof import('@resvg/resvg-wasm');
type Rendered = ReturnType<InstanceType<Library['Resvg']>['render']>;

const METRES_PER_INCH = 0.0254;
/** The signature and the header chunk. */
const PNG_OPENING_BYTES = 33;

let loaded: Promise<Library> | undefined;

async function load(): Promise<Library> {
  const library = await import('@resvg/resvg-wasm');
  const path = createRequire(import.meta.url).resolve('@resvg/resvg-wasm/index_bg.wasm');
  await library.initWasm(readFileSync(path)).catch((error: unknown) => {
    // The program that calls us may use the same copy.
    if (!String(error).includes('Already initialized')) throw error;
  });
  return library;
}

async function rendering<Result>(
  scene: Scene,
  dpi: number,
  take: (image: Rendered) => Result,
): Promise<Result> {
  const { Resvg } = await (loaded ??= load());
  const fitTo = { mode: 'width', value: Math.round((scene.width * dpi) / POINTS_PER_INCH) } as const;
  const renderer = new Resvg(await toSvg(scene, dpi), { fitTo, background: WHITE });
  const image = renderer.render();
  try {
    return take(image);
  } finally {
    image.free();
    renderer.free();
  }
}

export function toRaster(scene: Scene, dpi: number): Promise<Raster> {
  return rendering(scene, dpi, ({ width, height, pixels }) => ({ width, height, data: pixels }));
}

/** It records its resolution, so that LaTeX and word processors give it the figure's width. */
export async function toPng(scene: Scene, dpi: number): Promise<Uint8Array> {
  const png = await rendering(scene, dpi, (image) => image.asPng());
  const resolution = Buffer.alloc(9, 1);
  for (const at of [0, 4]) resolution.writeUInt32BE(Math.round(dpi / METRES_PER_INCH), at);
  const [opening, rest] = [png.subarray(0, PNG_OPENING_BYTES), png.subarray(PNG_OPENING_BYTES)];
  return Buffer.concat([opening, ...pngChunk('pHYs', resolution), rest]);
}
