// Seeing changes from frame to frame and the Sun's flows persist. So the warp of a frame is how far each patch
// lies from the straight path that it takes through the frames around.
import { scratch } from '@mbptrack/kernels';
import { CELL, type Field } from './cells.js';
import { kernels } from './kernels.js';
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

interface Term {
  readonly field: Field;
  readonly share: number;
  /** In cells. Beyond the lattice, the outermost cells stand in. */
  readonly dx: number;
  readonly dy: number;
}

export function sumOfShifted(terms: readonly Term[], columns: number): Field {
  const count = terms[0].field.x.length;
  const { values, sums } = scratch({ values: [Float32Array, count], sums: [Float32Array, count] });
  const [x, y] = (['x', 'y'] as const).map((axis) => {
    sums.fill(0);
    for (const { field, share, dx, dy } of terms) {
      values.set(field[axis]);
      kernels().addShifted(sums.byteOffset, values.byteOffset, columns, count / columns, dx, dy, share);
    }
    return sums.slice();
  });
  return { x, y };
}

/** The sum over the frames of each one's local position times its share, on the own frame's lattice. */
function combine(
  { matches, own }: Stretch,
  shares: readonly number[],
  part: 'local' | 'error',
  columns: number,
): Field {
  const travelled = [{ x: 0, y: 0 }];
  for (const [step, { rigid }] of matches.entries())
    travelled.push({ x: travelled[step].x + rigid.x, y: travelled[step].y + rigid.y });
  const terms = matches.map((match, step) => ({
    field: match[part],
    // A step enters the position of every later frame.
    share: shares.slice(step + 1).reduce((total, value) => total + value, 0),
    dx: Math.round((travelled[step].x - travelled[own].x) / CELL),
    dy: Math.round((travelled[step].y - travelled[own].y) / CELL),
  }));
  return sumOfShifted(terms, columns);
}

function added(a: Field, b: Field, factor: number): Field {
  const terms = [
    { field: a, share: 1, dx: 0, dy: 0 },
    { field: b, share: factor, dx: 0, dy: 0 },
  ];
  return sumOfShifted(terms, a.x.length);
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
