/**
 * The median of the values that are not NaN; NaN when there are none.
 * @example
 * median([7, NaN, 1, 2]); // → 2
 */
export function median(values: ArrayLike<number>): number {
  // Typed arrays sort NaN last.
  const sorted = Float64Array.from(values).sort();
  let count = sorted.length;
  while (count > 0 && Number.isNaN(sorted[count - 1])) count--;
  return count === 0 ? NaN : (sorted[(count - 1) >> 1] + sorted[count >> 1]) / 2;
}

/**
 * The population standard deviation.
 * @example
 * standardDeviation([1, 5]); // → 2
 */
export function standardDeviation(values: readonly number[]): number {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length);
}
