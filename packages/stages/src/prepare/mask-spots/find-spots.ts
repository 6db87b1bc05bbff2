// Sunspot masks by hysteresis thresholding. A coarse frame goes in, and the cells of spots and pores come out.
import { createMask, type DetectedObject } from '@mbptrack/core/plugin';
import { equivalentDiameter, gaussianBlur, labelMask, dilate } from '@mbptrack/kernels';
import { brightScatter, quietLevel } from './quiet-level.js';

/** Lengths are in cells, depths in fractions of the quiet Sun's brightness. */
interface SpotSettings {
  readonly smoothing: number;
  readonly coreDepth: number;
  readonly penumbraDepth: number;
  readonly poreDiameter: number;
  readonly margin: number;
}

// Smoothed granulation dips to about 4σ, whatever its contrast.
const CORE_SIGMAS = 5;
const PENUMBRA_SIGMAS = 1.3;
/** Anything this much darker than the quiet Sun is a core. */
const SURE_DEPTH = 0.55;
/** A penumbra ends within this many core diameters of the core's centre. */
const PENUMBRA_RADIUS = 2;

function darkerThan(cells: Float32Array, quiet: Float32Array, depth: number): Uint8Array {
  const dark = new Uint8Array(cells.length);
  for (let at = 0; at < cells.length; at++) if (cells[at] < quiet[at] * (1 - depth)) dark[at] = 1;
  return dark;
}

function addPenumbra(
  spots: Uint8Array,
  columns: number,
  core: DetectedObject,
  dim: readonly DetectedObject[],
): void {
  const radius = PENUMBRA_RADIUS * equivalentDiameter(core.pixels.length);
  for (const at of dim.find(({ pixels }) => pixels.includes(core.pixels[0]))?.pixels ?? []) {
    if (((at % columns) - core.x) ** 2 + (((at / columns) | 0) - core.y) ** 2 <= radius * radius)
      spots[at] = 1;
  }
}

/** Fills light bridges and bright patches of penumbra: enclosed gaps no larger than `largest` cells. */
function fillHoles(spots: Uint8Array, columns: number, rows: number, largest: number): void {
  const onEdge = (at: number): boolean =>
    at < columns || at >= spots.length - columns || (at + 1) % columns < 2;
  for (const { pixels } of labelMask(
    createMask(
      columns,
      rows,
      spots.map((set) => 1 - set),
    ),
  )) {
    if (pixels.length <= largest && !pixels.some(onEdge)) for (const at of pixels) spots[at] = 1;
  }
}

export function findSpots(
  cells: Float32Array,
  columns: number,
  rows: number,
  settings: SpotSettings,
): Uint8Array | undefined {
  const fine = gaussianBlur(cells, columns, rows, settings.smoothing);
  const smooth = gaussianBlur(cells, columns, rows, 2 * settings.smoothing);
  const quiet = quietLevel(fine, smooth, columns, settings.coreDepth);
  if (!quiet) return undefined;
  const scatter = brightScatter(fine, quiet);
  const spots = darkerThan(
    fine,
    quiet,
    Math.max(settings.coreDepth, Math.min(SURE_DEPTH, CORE_SIGMAS * scatter)),
  );
  if (!spots.includes(1)) return undefined;

  const cores = labelMask(createMask(columns, rows, spots));
  const dimCells = darkerThan(smooth, quiet, Math.max(settings.penumbraDepth, PENUMBRA_SIGMAS * scatter));
  const dim = labelMask(
    createMask(
      columns,
      rows,
      dimCells.map((set, at) => set | spots[at]),
    ),
  );
  for (const core of cores) {
    if (equivalentDiameter(core.pixels.length) > settings.poreDiameter)
      addPenumbra(spots, columns, core, dim);
  }
  const widened = dilate(createMask(columns, rows, spots), settings.margin).data;
  fillHoles(widened, columns, rows, (2 * settings.poreDiameter) ** 2);
  return widened;
}
