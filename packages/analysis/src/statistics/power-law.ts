/** The mean squared displacement at one lag. */
export interface MsdPoint {
  readonly pairs: number;
  /** The mean and the variance of the pairs' true lags, in cadences. */
  readonly lag: number;
  readonly lagVariance: number;
  readonly msd: number;
}

/** MSD = amplitude × lag^index + offset. */
export interface PowerLaw {
  readonly index: number;
  readonly amplitude: number;
  readonly offset: number;
}

export const INDEX_RANGE = [0.1, 3] as const;
const GOLDEN = (Math.sqrt(5) - 1) / 2;
const SEARCH_STEPS = 40;

/** The mean of lag^index over a point's pairs, to second order in their spread. */
function meanPower({ lag, lagVariance }: MsdPoint, index: number): number {
  return lag ** index * (1 + (index * (index - 1) * lagVariance) / (2 * lag * lag));
}

export function valueAt(law: PowerLaw, point: MsdPoint): number {
  return law.amplitude * meanPower(point, law.index) + law.offset;
}

/** Overlapping pairs repeat each other, so a point's relative variance goes as lag / pairs. */
function weightOf({ pairs, lag, msd }: MsdPoint): number {
  return pairs / lag / (msd * msd);
}

function fitAtIndex(points: readonly MsdPoint[], index: number): PowerLaw & { misfit: number } {
  let [w, wx, wy, wxx, wxy] = [0, 0, 0, 0, 0];
  for (const point of points) {
    const [weight, x] = [weightOf(point), meanPower(point, index)];
    w += weight;
    wx += weight * x;
    wy += weight * point.msd;
    wxx += weight * x * x;
    wxy += weight * x * point.msd;
  }
  const offset = Math.max(0, (wy * wxx - wx * wxy) / (w * wxx - wx * wx));
  const law = { index, offset, amplitude: (wxy - offset * wx) / wxx };
  const misfit = points.reduce(
    (sum, point) => sum + weightOf(point) * (valueAt(law, point) - point.msd) ** 2,
    0,
  );
  return { ...law, misfit };
}

/** Weighted least squares with an offset that is not negative: a golden-section search over the index. */
export function fitPowerLaw(points: readonly MsdPoint[]): PowerLaw {
  let [low, high]: readonly number[] = INDEX_RANGE;
  for (let step = 0; step < SEARCH_STEPS; step++) {
    const [left, right] = [high - GOLDEN * (high - low), low + GOLDEN * (high - low)];
    if (fitAtIndex(points, left).misfit < fitAtIndex(points, right).misfit) high = right;
    else low = left;
  }
  return fitAtIndex(points, (low + high) / 2);
}
