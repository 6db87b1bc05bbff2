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
