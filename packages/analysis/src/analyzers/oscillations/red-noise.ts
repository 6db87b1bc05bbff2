// Generalized least squares under red noise, by the innovations of a Kalman filter. The noise is an autoregressive
// process with two real poles, plus white noise. That covers white noise, AR(1), a random walk, and the position of a
// point whose velocity has a memory. The times may have gaps.

/** log₂ of the variance of the white noise, in steps of the red process, and of the two poles' memories in cadences. */
export type NoiseModel = readonly number[];

const LIMITS = [
  [-6, 15],
  [0, 6],
  [0, 9],
];
/** A column with less than this share of its square left is a combination of those before it. */
const COLLINEAR = 1e-12;
// Allocating room for each of the many fits would take longer than the fits.
let scratch = new Float64Array(0);
/** Each sample has the filter's gains for the level and the rate, and the scale that whitens it. */
const GAINS = 3;

function dot(values: Float64Array, a: number, b: number, count: number): number {
  // Two sums run side by side, since each addition must wait for the one before.
  let even = count % 2 === 1 ? values[a + count - 1] * values[b + count - 1] : 0;
  let odd = 0;
  for (let i = 1; i < count; i += 2) {
    even += values[a + i - 1] * values[b + i - 1];
    odd += values[a + i] * values[b + i];
  }
  return even + odd;
}

/** A value for each sample. It should lie near zero, since an offset costs the sums of products their digits. */
export type Series = readonly number[];

export interface Fit {
  readonly model: NoiseModel;
  /** −2 ln of the restricted likelihood, up to a constant. */
  readonly deviance: number;
  /** The number of samples less that of the nuisance columns. */
  readonly freedom: number;
  /** The Cholesky factor of the whitened columns' products. Row k ends at its diagonal, which is 0 if collinear. */
  readonly factor: readonly (readonly number[])[];
}

/** Fits one or two series with nuisance columns, which are integrated out of the likelihood, and with a signal's. */
export class Regression {
  private readonly size: number;
  /** The columns, one after another, and then the steps. */
  private readonly values: Float64Array;

  constructor(
    /** The cadences from the sample before to each. */
    private readonly steps: Series,
    private readonly nuisance: readonly Series[],
    signal: readonly Series[],
    private readonly series: readonly Series[],
  ) {
    const columns = [...nuisance, ...signal, ...series, steps];
    this.size = columns.length - 1;
    this.values = new Float64Array(columns.length * steps.length);
    columns.forEach((column, k) => this.values.set(column, k * steps.length));
  }

  fit(model: NoiseModel): Fit {
    const { series, nuisance, size } = this;
    const count = this.steps.length;
    let deviance = series.length * this.filter(model);
    let freedom = count;
    const factor: number[][] = [];
    for (let k = 0; k < size; k++) {
      const row: number[] = [];
      const square = dot(scratch, k * count, k * count, count);
      let left = square;
      for (let j = 0; j < k; j++) {
        let value = dot(scratch, k * count, j * count, count);
        for (let i = 0; i < j; i++) value -= factor[j][i] * row[i];
        row.push(factor[j][j] && value / factor[j][j]);
        left -= row[j] * row[j];
      }
      const isNew = left > COLLINEAR * square;
      row.push(isNew ? Math.sqrt(left) : 0);
      factor.push(row);
      if (isNew && k >= size - series.length) deviance += freedom * Math.log(left);
      if (!isNew || k >= nuisance.length) continue;
      deviance += series.length * Math.log(left);
      freedom--;
    }
    return { model, deviance, freedom, factor };
  }

  /** Each whitened column less its fit by those before it, scaled to a length of 1. */
  orthonormal({ model, factor }: Fit): Float64Array[] {
    const count = this.steps.length;
    this.filter(model);
    const columns = factor.map((_, k) => scratch.slice(k * count, (k + 1) * count));
    factor.forEach((row, k) => {
      const column = columns[k];
      for (let i = 0; i < column.length; i++) {
        for (let j = 0; j < k; j++) column[i] -= row[j] * columns[j][i];
        column[i] = row[k] && column[i] / row[k];
      }
    });
    return columns;
  }

  /** The fit of least deviance near `start`, by a compass search along the first few axes, with each step in turn. */
  likeliest(start: Fit, stepSizes: readonly number[], axes = LIMITS.length): Fit {
    let best = start;
    const keyOf = ([white, fast, slow]: NoiseModel): number => white + 64 * (fast + 64 * slow);
    const tried = [keyOf(start.model)];
    for (const stepSize of stepSizes) {
      for (let direction = 0, failures = 0; failures < 2 * axes;) {
        const axis = direction >> 1;
        const moved = best.model[axis] + (direction & 1 ? -1 : 1) * stepSize * (axis === 0 ? 1.5 : 1);
        const model = best.model.with(axis, Math.min(LIMITS[axis][1], Math.max(LIMITS[axis][0], moved)));
        const fit = tried.includes(keyOf(model)) ? best : this.fit(model);
        tried.push(keyOf(model));
        if (fit.deviance < best.deviance - 0.05 * stepSize ** 4) [best, failures] = [fit, 0];
        else [direction, failures] = [(direction + 1) % (2 * axes), failures + 1];
      }
    }
    return best;
  }

  /** Leaves the whitened columns in the scratch space, and returns ln det of the noise's covariance. */
  private filter(model: NoiseModel): number {
    const { values, size } = this;
    const count = this.steps.length;
    if (scratch.length < (size + GAINS) * count) scratch = new Float64Array(2 * (size + GAINS) * count);
    const [gains, steps] = [scratch, size * count];
    const white = 2 ** (model[0] + model[1]);
    const fast = 1 - 2 ** -model[1];
    const slow = 1 - 2 ** -model[2];
    // The state is a level and its rate. These are their variances and their covariance.
    let ofRate = 1 / (1 - fast * fast);
    let cross = ofRate / (1 - slow * fast);
    let ofLevel = (ofRate + 2 * slow * fast * cross) / (1 - slow * slow);
    let logarithm = 0;
    let product = 1;
    for (let i = 0, at = steps; i < count; i++, at += GAINS) {
      for (let step = 0; step < values[steps + i]; step++) {
        ofRate = fast * fast * ofRate + 1;
        ofLevel = slow * slow * ofLevel + 2 * slow * fast * cross + ofRate;
        cross = slow * fast * cross + ofRate;
      }
      const inverse = 1 / (ofLevel + white);
      gains[at] = ofLevel * inverse;
      gains[at + 1] = cross * inverse;
      gains[at + 2] = Math.sqrt(inverse);
      ofRate -= cross * cross * inverse;
      cross *= white * inverse;
      ofLevel *= white * inverse;
      product *= inverse;
      if (product > 1e-200) continue;
      logarithm -= Math.log(product);
      product = 1;
    }
    for (let k = 0; k < size; k += 2) this.whiten(k * count, Math.min(k + 1, size - 1) * count, fast, slow);
    return logarithm - Math.log(product);
  }

  /** Filters the two columns that begin at `a` and `b`. Two take no longer than one, which waits on its own state. */
  private whiten(a: number, b: number, fast: number, slow: number): void {
    const [{ values }, out, count] = [this, scratch, this.steps.length];
    const steps = this.size * count;
    for (let i = 0, at = steps, levelA = 0, rateA = 0, levelB = 0, rateB = 0; i < count; i++, at += GAINS) {
      for (let step = 1; step < values[steps + i]; step++) {
        levelA = slow * levelA + (rateA *= fast);
        levelB = slow * levelB + (rateB *= fast);
      }
      const innovationA = values[a + i] - levelA;
      const innovationB = values[b + i] - levelB;
      rateA = fast * (rateA + out[at + 1] * innovationA);
      rateB = fast * (rateB + out[at + 1] * innovationB);
      levelA = slow * (levelA + out[at] * innovationA) + rateA;
      levelB = slow * (levelB + out[at] * innovationB) + rateB;
      out[a + i] = innovationA * out[at + 2];
      out[b + i] = innovationB * out[at + 2];
    }
  }
}
