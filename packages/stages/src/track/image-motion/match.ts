// Iterative Lucas-Kanade registration. It takes two textures, and gives their rigid move and the local displacements
// that are left. Lengths are in pixels of the textures.
import type { Position } from '@mbptrack/core/plugin';
import { median, quantile } from '@mbptrack/kernels';
import { CELL, Cells, cellsIn, type VectorField } from './cells.js';
import { fitLocal } from './local-shifts.js';
import type { Texture } from './texture.js';
import { sumOfShifted } from './warp.js';

/** A shift of the lattice's centre, and a turn about it in radians. */
export interface Rigid extends Position {
  readonly rotation: number;
}

export interface Match {
  readonly rigid: Rigid;
  /** At each cell, what the rigid move leaves. */
  readonly local: VectorField;
  /** Half the difference between two estimates of `local` from alternate cells: a sample of its error. */
  readonly error: VectorField;
}

const [FEWEST_PASSES, MOST_PASSES] = [2, 6];
const SAMPLES = 1000;
const SETTLED = 0.08;
// Fewer cells than this move with the features in them, and tell nothing of the image.
const FEWEST_CELLS = 24;
const LEAST_CORRELATION = 0.12;
// Unrelated granulation, at its best shift, stays under 1.4 over the root of the cells.
const CHANCE_CORRELATION_OF_ONE_CELL = 2.2;
// A cell's gradients are this many times the median's on a bright point, a field stop or the limb.
const STRONG = 1.6;
// A cell whose power grows by more than this has gained a feature, which is no displacement.
const BRIGHTENED = 3;
// In a magnetogram most cells hold noise, and these many times its gradients mark a feature.
const FEATURE = 3;

/** The arrays of a match. They serve the next one too, which spares the garbage collector. */
class Work {
  readonly cells: Cells;
  /** Each cell's offset from the lattice's centre. */
  readonly arms: VectorField;
  readonly guess: VectorField;
  /** What the rigid move gives at each cell. */
  readonly base: VectorField;
  readonly halves: readonly VectorField[];
  readonly sums: readonly Float32Array[];
  readonly weights: Float32Array;
  readonly halfWeights: Float32Array;

  constructor(columns: number, rows: number) {
    const cells = (this.cells = new Cells(columns, rows));
    [this.arms, this.guess, this.base, ...this.halves] = [0, 1, 2, 3, 4].map(() => cells.newVectorField());
    [this.weights, this.halfWeights, ...this.sums] = Array.from(
      { length: 7 },
      () => new Float32Array(cells.count),
    );
    for (let cell = 0; cell < cells.count; cell++) {
      this.arms.x[cell] = CELL * ((cell % columns) - (columns - 1) / 2);
      this.arms.y[cell] = CELL * (Math.floor(cell / columns) - (rows - 1) / 2);
    }
  }
}

let latestWork: Work | undefined;

function sampledMedian(values: Float32Array): number {
  const step = Math.ceil(values.length / SAMPLES) | 1;
  const sample: number[] = [];
  for (let cell = 0; cell < values.length; cell += step) if (values[cell] > 0) sample.push(values[cell]);
  return median(sample);
}

function weigh({ xx, yy, aa, bb }: Cells, isSparse: boolean, strengths: Float32Array): void {
  for (let cell = 0; cell < xx.length; cell++) strengths[cell] = xx[cell] + yy[cell];
  const typical = sampledMedian(strengths);
  const features = isSparse ? strengths.filter((strength) => strength > FEATURE * typical) : [];
  if (features.length >= FEWEST_CELLS) {
    const cap = quantile(features, 0.5);
    return strengths.set(
      strengths.map((strength) => (strength > FEATURE * typical ? Math.min(1, cap / strength) : 0)),
    );
  }
  const typicalPower = sampledMedian(aa);
  // The points must not take their own motion out, and what is fixed in the camera must not hold the image.
  for (let cell = 0; cell < xx.length; cell++) {
    const share = Math.min(1, (STRONG * typical) / strengths[cell]);
    const kept = Math.min(1, (BRIGHTENED * Math.max(aa[cell], typicalPower)) / bb[cell]) || 0;
    strengths[cell] = strengths[cell] > 0 ? (share * kept) ** 2 : 0;
  }
}

function isAlike({ aa, ab, bb, count }: Cells, weights: Float32Array): boolean {
  let first = 0,
    both = 0,
    second = 0,
    squares = 0;
  for (let cell = 0; cell < count; cell++) {
    first += weights[cell] * aa[cell];
    both += weights[cell] * ab[cell];
    second += weights[cell] * bb[cell];
    squares += (weights[cell] * aa[cell]) ** 2;
  }
  const cells = first ** 2 / squares;
  const least = Math.max(LEAST_CORRELATION, CHANCE_CORRELATION_OF_ONE_CELL / Math.sqrt(cells));
  return cells >= FEWEST_CELLS && both / Math.sqrt(first * second) > least;
}

/** The normal equations of least squares for a shift and a small turn. */
function rigidEquations(
  { xx, xy, yy, pull, count }: Cells,
  weights: Float32Array,
  arms: VectorField,
): number[] {
  let a = 0,
    b = 0,
    c = 0,
    d = 0,
    e = 0,
    f = 0,
    p = 0,
    q = 0,
    r = 0;
  for (let cell = 0; cell < count; cell++) {
    const weight = weights[cell];
    const turnX = -arms.y[cell];
    const turnY = arms.x[cell];
    const alongX = xx[cell] * turnX + xy[cell] * turnY;
    const alongY = xy[cell] * turnX + yy[cell] * turnY;
    a += weight * xx[cell];
    b += weight * xy[cell];
    c += weight * alongX;
    d += weight * yy[cell];
    e += weight * alongY;
    f += weight * (alongX * turnX + alongY * turnY);
    p += weight * pull.x[cell];
    q += weight * pull.y[cell];
    r += weight * (pull.x[cell] * turnX + pull.y[cell] * turnY);
  }
  return [a, b, c, d, e, f, p, q, r];
}

/** Solves them by Cramer's rule. */
function solveRigid([a, b, c, d, e, f, p, q, r]: readonly number[]): Rigid {
  const [minorA, minorB, minorC] = [d * f - e * e, c * e - b * f, b * e - c * d];
  const [minorD, minorE, minorF] = [a * f - c * c, b * c - a * e, a * d - b * b];
  const determinant = a * minorA + b * minorB + c * minorC;
  return {
    x: (minorA * p + minorB * q + minorC * r) / determinant,
    y: (minorB * p + minorD * q + minorE * r) / determinant,
    rotation: (minorC * p + minorE * q + minorF * r) / determinant,
  };
}

function errorOf(work: Work, patch: number): VectorField {
  const { cells, weights, halfWeights, halves } = work;
  for (const parity of [0, 1]) {
    chequer(weights, cells.columns, parity, halfWeights);
    fitLocal(work, halfWeights, patch, halves[parity]);
  }
  const terms = halves.map((field, parity) => ({ field, share: 0.5 - parity, dx: 0, dy: 0 }));
  return sumOfShifted(terms, cells.count);
}

/** Copies the weights of every second cell, and gives the others none. */
function chequer(weights: Float32Array, columns: number, parity: number, half: Float32Array): void {
  for (let row = 0, cell = 0; cell < half.length; row++)
    for (let column = 0; column < columns; column++, cell++)
      half[cell] = weights[cell] * ((row + column + parity) & 1);
}

function setBase({ arms, base }: Work, { x, y, rotation }: Rigid): void {
  for (let cell = 0; cell < base.x.length; cell++) {
    base.x[cell] = x - rotation * arms.y[cell];
    base.y[cell] = y + rotation * arms.x[cell];
  }
}

/** Returns the sum of the squared changes. */
function improveGuess({ base, guess }: Work, local: VectorField): number {
  let squares = 0;
  for (let cell = 0; cell < base.x.length; cell++) {
    const x = base.x[cell] + local.x[cell];
    const y = base.y[cell] + local.y[cell];
    squares += (x - guess.x[cell]) ** 2 + (y - guess.y[cell]) ** 2;
    guess.x[cell] = x;
    guess.y[cell] = y;
  }
  return squares;
}

/** Refines a whole shift. `patch` is the σ of the area that one local estimate rests on. Null when the two differ too much. */
export function match(
  before: Texture,
  after: Texture,
  start: Position,
  patch: number,
  isSparse: boolean,
): Match | null {
  const { columns, rows } = cellsIn(before);
  if (columns * rows < FEWEST_CELLS) return null;
  if (latestWork?.cells.columns !== columns || latestWork.cells.rows !== rows)
    latestWork = new Work(columns, rows);
  const work = latestWork;
  const { cells, arms, guess, weights } = work;
  const local = cells.newVectorField();
  guess.x.fill(start.x);
  guess.y.fill(start.y);
  for (let pass = 1; ; pass++) {
    cells.compare(before, after, guess, pass === 1);
    if (pass === 1) weigh(cells, isSparse, weights);
    // The likeness is judged before any local fit, which makes even unrelated scenes look alike.
    if (pass === 1 && !isAlike(cells, weights)) return null;
    const rigid = solveRigid(rigidEquations(cells, weights, arms));
    if (!Number.isFinite(rigid.x + rigid.y + rigid.rotation)) return null;
    setBase(work, rigid);
    fitLocal(work, weights, patch, local);
    const squares = improveGuess(work, local);
    if (pass < FEWEST_PASSES || (pass < MOST_PASSES && squares > cells.count * SETTLED ** 2)) continue;
    return { rigid, local, error: errorOf(work, patch) };
  }
}
