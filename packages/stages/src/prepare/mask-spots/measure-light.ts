import type { Image } from '@mbptrack/core/plugin';
import { gaussianBlur, quantile } from '@mbptrack/kernels';
import { cellsOf } from '../../quality/cells.js';
import { scatteredSample } from '../../quality/scattered-sample.js';
import { findUnlit } from '../../quality/unlit.js';
import { quietLevel } from './quiet-level.js';

const CELL_KM = 300;
const SAMPLES = 1000;

/** The unlit share of a frame, and the quiet Sun's brightness in the dimmer lit parts over that in the brighter. */
export function measureLight(
  { data, shape: [, width] }: Image,
  scaleKm: number,
): { unlit: number; evenness: number } {
  const cells = cellsOf(data, width, Math.max(2, CELL_KM / scaleKm));
  const { means, columns, rows } = cells;
  const unlit = findUnlit(cells);
  const lit = unlit ? means.map((mean, at) => (unlit[at] ? NaN : mean)) : means;
  const [fine, smooth] = [1, 2].map((sigma) => gaussianBlur(lit, columns, rows, sigma));
  const quiet = quietLevel(fine, smooth, columns) as Float32Array;
  const levels = scatteredSample(lit.length, SAMPLES, (at) => (Number.isNaN(lit[at]) ? NaN : quiet[at]));
  return {
    unlit: (unlit?.reduce((sum, set) => sum + set, 0) ?? 0) / lit.length,
    evenness: quantile(levels, 0.05) / quantile(levels, 0.95),
  };
}
