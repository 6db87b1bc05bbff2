// The quiet-Sun background, by an iteratively clipped plane fit. A coarse frame goes in, and a level for each cell comes
// out.
import { sampleBilinear } from '@mbptrack/kernels';
import { illumination } from './illumination.js';

// A cell that lies both this fraction and this many σ below the fit is not quiet Sun.
const QUIET_DEPTH = 0.035;
const QUIET_SIGMAS = 2;
const REFITS = 4;
/** The level is worked out at nodes this many cells apart, or further in a large frame. */
const NODE_SPACING = 4;
const MOST_NODES = 25;

/** Replaces `levels` by the least-squares plane through the cells that reach `fraction` of them. */
function refit(levels: Float32Array, cells: Float32Array, columns: number, fraction: number): void {
  let count = 0;
  let sumX = 0;
  let sumY = 0;
  let sumV = 0;
  let sumXX = 0;
  let sumXY = 0;
  let sumYY = 0;
  let sumXV = 0;
  let sumYV = 0;
  for (let y = 0, at = 0; at < cells.length; y++) {
    for (let x = 0; x < columns; x++, at++) {
      const value = cells[at];
      if (!(value >= fraction * levels[at])) continue;
      count++;
      sumX += x;
      sumY += y;
      sumV += value;
      sumXX += x * x;
      sumXY += x * y;
      sumYY += y * y;
      sumXV += x * value;
      sumYV += y * value;
    }
  }
  if (count === 0) return;
  // The added count keeps the slopes small when the cells lie in one patch or along one line.
  const xx = sumXX - (sumX * sumX) / count + count / 4;
  const yy = sumYY - (sumY * sumY) / count + count / 4;
  const xy = sumXY - (sumX * sumY) / count;
  const xv = sumXV - (sumX * sumV) / count;
  const yv = sumYV - (sumY * sumV) / count;
  const slopeX = (xv * yy - yv * xy) / (xx * yy - xy * xy);
  const slopeY = (yv * xx - xv * xy) / (xx * yy - xy * xy);
  const origin = (sumV - slopeX * sumX - slopeY * sumY) / count;
  for (let y = 0, at = 0; at < cells.length; y++) {
    for (let x = 0; x < columns; x++) levels[at++] = origin + slopeX * x + slopeY * y;
  }
}

function meanFrom(cells: Float32Array, lowest: number): number {
  let sum = 0;
  let count = 0;
  for (let at = 0; at < cells.length; at++) {
    if (!(cells[at] >= lowest)) continue;
    sum += cells[at];
    count++;
  }
  return count > 0 ? sum / count : lowest;
}

/** The rms of the cells above the quiet level, as a fraction of it. Spots do not affect it. */
export function brightScatter(cells: Float32Array, quiet: Float32Array): number {
  let squares = 0;
  let count = 0;
  for (let at = 0; at < cells.length; at++) {
    if (!(cells[at] > quiet[at] && quiet[at] > 0)) continue;
    const excess = cells[at] / quiet[at] - 1;
    squares += excess * excess;
    count++;
  }
  return count > 0 ? Math.sqrt(squares / count) : 0;
}

/** A plane through the quiet cells. The fit starts from the brightest, so a spot may fill most of the frame. */
function quietPlane(cells: Float32Array, columns: number): Float32Array {
  const bright = meanFrom(cells, meanFrom(cells, meanFrom(cells, -Infinity)));
  const levels = new Float32Array(cells.length).fill(bright);
  for (let pass = 0; pass < REFITS; pass++) {
    refit(levels, cells, columns, 1 - Math.max(QUIET_DEPTH, QUIET_SIGMAS * brightScatter(cells, levels)));
  }
  return levels;
}

function darkestNear(cells: Float32Array, columns: number, x: number, y: number, radius: number): number {
  let darkest = Infinity;
  for (let row = Math.max(0, y - radius); row <= y + radius && row * columns < cells.length; row++) {
    for (let column = Math.max(0, x - radius); column <= Math.min(columns - 1, x + radius); column++)
      if (cells[row * columns + column] < darkest) darkest = cells[row * columns + column];
  }
  return darkest < Infinity ? darkest : NaN;
}

function nodesAlong(cells: number): { nodes: number; step: number } {
  const nodes = Math.min(MOST_NODES, Math.ceil((cells - 1) / NODE_SPACING) + 1);
  return { nodes, step: (cells - 1) / (nodes - 1) || 1 };
}

/**
 * The brightness of the quiet Sun in each cell: a plane, except where the light falls away below it. It is not worked out
 * if no cell can lie `depth` below it, as a fraction, which spares most frames of quiet Sun the work.
 */
export function quietLevel(
  fine: Float32Array,
  smooth: Float32Array,
  columns: number,
  depth = -Infinity,
): Float32Array | undefined {
  const rows = smooth.length / columns;
  const [across, down] = [nodesAlong(columns), nodesAlong(rows)];
  const middles = new Float32Array(across.nodes * down.nodes);
  for (let node = 0; node < middles.length; node++) {
    const x = (node % across.nodes) * across.step;
    middles[node] = sampleBilinear(smooth, columns, rows, x, Math.floor(node / across.nodes) * down.step);
  }
  const plane = quietPlane(middles, across.nodes);
  if (darkestNear(fine, columns, 0, 0, Math.max(columns, rows)) > (1 - depth) * Math.max(0, ...plane))
    return undefined;
  const radius = Math.ceil(Math.max(across.step, down.step)) - 1;
  // The blur lifts the last cells of a falling edge, so the rim takes the lower of two values.
  const withRim = middles.map((value, node) => {
    const x = (node % across.nodes) * across.step;
    const y = Math.floor(node / across.nodes) * down.step;
    if (Number.isNaN(value)) return darkestNear(fine, columns, Math.round(x), Math.round(y), radius);
    const onRim = x < 0.5 || y < 0.5 || x > columns - 1.5 || y > rows - 1.5;
    return onRim ? Math.min(value, sampleBilinear(fine, columns, rows, x, y)) : value;
  });
  const nodes = illumination(withRim, across.nodes, plane);
  const levels = new Float32Array(smooth.length);
  const line = new Float32Array(across.nodes + 1);
  for (let y = 0, at = 0; y < rows; y++) {
    for (let node = 0; node < line.length; node++)
      line[node] = sampleBilinear(nodes, across.nodes, down.nodes, node, y / down.step);
    for (let x = 0; x < columns; x++) {
      const position = x / across.step;
      const node = position | 0;
      levels[at++] = line[node] + (position - node) * (line[node + 1] - line[node]);
    }
  }
  return levels;
}
