// A cell that lies both this fraction and this many σ below the fit is not quiet Sun.
const QUIET_DEPTH = 0.035;
const QUIET_SIGMAS = 2;
const REFITS = 4;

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
  const xx = sumXX - (sumX * sumX) / count + 4 * count;
  const yy = sumYY - (sumY * sumY) / count + 4 * count;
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

/**
 * The brightness of the quiet Sun in each cell of a smoothed frame: a plane, which follows limb
 * darkening. The fit starts from the brightest cells, so a spot may fill most of the frame.
 */
export function quietLevel(cells: Float32Array, columns: number): Float32Array {
  const bright = meanFrom(cells, meanFrom(cells, meanFrom(cells, -Infinity)));
  const levels = new Float32Array(cells.length).fill(bright);
  for (let pass = 0; pass < REFITS; pass++) {
    refit(levels, cells, columns, 1 - Math.max(QUIET_DEPTH, QUIET_SIGMAS * brightScatter(cells, levels)));
  }
  return levels;
}
