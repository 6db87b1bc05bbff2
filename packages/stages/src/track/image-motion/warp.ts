// Seeing changes from frame to frame and the Sun's flows persist. So the warp of a frame is how far each patch
// lies from the straight path that it takes through the frames around.
import { CELL, type Field } from './cells.js';
import type { Match } from './match.js';

/** Consecutive usable frames; each but the first has its match with the one before. */
export interface Stretch {
  readonly ticks: readonly number[];
  readonly matches: readonly Match[];
  /** The frame whose warp is wanted. */
  readonly own: number;
}

// Below this share of signal, taking the estimate out would mostly add its error to steady data.
const LEAST_SIGNAL = 0.25;

export function power({ x, y }: Field): number {
  let sum = 0;
  for (let at = 0; at < x.length; at++) sum += x[at] * x[at] + y[at] * y[at];
  return sum;
}

/** Beyond the lattice, the outermost cells stand in. */
function addShifted(
  sum: Float32Array,
  values: Float32Array,
  share: number,
  columns: number,
  dx: number,
  dy: number,
): void {
  const rows = sum.length / columns;
  for (let row = 0, at = 0; row < rows; row++) {
    const first = Math.min(rows - 1, Math.max(0, row + dy)) * columns;
    const last = first + columns - 1;
    for (let from = first + dx, end = at + columns; at < end; from++, at++)
      sum[at] += share * values[from < first ? first : from > last ? last : from];
  }
}

/** The sum over the frames of each one's local position times its share, on the own frame's lattice. */
function combine(
  { matches, own }: Stretch,
  shares: readonly number[],
  part: 'local' | 'error',
  columns: number,
): Field {
  const count = matches[0].local.x.length;
  const sum = { x: new Float32Array(count), y: new Float32Array(count) };
  const travelled = (axis: 'x' | 'y', frame: number): number =>
    matches.slice(0, frame).reduce((total, { rigid }) => total + rigid[axis], 0);
  matches.forEach((match, step) => {
    // A step enters the position of every later frame.
    const share = shares.slice(step + 1).reduce((total, value) => total + value, 0);
    const [dx, dy] = (['x', 'y'] as const).map((axis) =>
      Math.round((travelled(axis, step) - travelled(axis, own)) / CELL),
    );
    addShifted(sum.x, match[part].x, share, columns, dx, dy);
    addShifted(sum.y, match[part].y, share, columns, dx, dy);
  });
  return sum;
}

function added(a: Field, b: Field, factor: number): Field {
  const [x, y] = [a.x.slice(), a.y.slice()];
  for (let at = 0; at < x.length; at++) {
    x[at] += factor * b.x[at];
    y[at] += factor * b.y[at];
  }
  return { x, y };
}

/** In units of which a texture's pixel has `size`; null where it cannot be told from its own error. */
export function warpOf(stretch: Stretch, columns: number, size: number): Field | null {
  const { ticks, own } = stretch;
  const count = ticks.length;
  const middle = ticks.reduce((sum, tick) => sum + tick, 0) / count;
  const spread = ticks.reduce((sum, tick) => sum + (tick - middle) ** 2, 0);
  const offMean = ticks.map((_, frame) => Number(frame === own) - 1 / count);
  const slopes = ticks.map((tick) => (tick - middle) / spread || 0);
  const lever = ticks[own] - middle;
  let shares = offMean;
  let warp = combine(stretch, offMean, 'local', columns);
  if (Math.abs(lever) > 1e-3) {
    // Off the window's middle the path's slope counts, as far as there is more of it than the seeing would fake.
    const slope = combine(stretch, slopes, 'local', columns);
    const seeing = power(added(warp, slope, -lever)) / (1 - 1 / count - lever ** 2 / spread);
    const real = Math.max(0, 1 - seeing / spread / power(slope)) || 0;
    shares = offMean.map((share, frame) => share - real * lever * slopes[frame]);
    warp = added(warp, slope, -real * lever);
  }
  const signal = 1 - power(combine(stretch, shares, 'error', columns)) / power(warp);
  if (!(signal > LEAST_SIGNAL)) return null;
  const gain = Math.min(1, (signal - LEAST_SIGNAL) / (0.8 - LEAST_SIGNAL));
  return added(warp, warp, gain * size - 1);
}
