const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** Finds where a function is least between two limits, by golden-section search. */
export function minimumOf(misfit: (at: number) => number, low: number, high: number, steps = 40): number {
  let [left, right] = [high - GOLDEN * (high - low), low + GOLDEN * (high - low)];
  let [atLeft, atRight] = [misfit(left), misfit(right)];
  for (let step = 0; step < steps; step++) {
    if (atLeft < atRight) {
      high = right;
      right = left;
      atRight = atLeft;
      atLeft = misfit((left = high - GOLDEN * (high - low)));
    } else {
      low = left;
      left = right;
      atLeft = atRight;
      atRight = misfit((right = low + GOLDEN * (high - low)));
    }
  }
  return (low + high) / 2;
}
