/** For each of the `shares`, the value that so many of the others lie below, leaving out NaN; NaN when there is none. */
export function quantiles(values: ArrayLike<number>, shares: readonly number[]): number[] {
  // Typed arrays sort NaN last.
  const sorted = new Float32Array(values).sort();
  let count = sorted.length;
  while (count > 0 && Number.isNaN(sorted[count - 1])) count--;
  return shares.map((share) => (count > 0 ? sorted[Math.round(share * (count - 1))] : NaN));
}

export function quantile(values: ArrayLike<number>, share: number): number {
  return quantiles(values, [share])[0];
}

const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** `valueAt` at up to `count` pixels that cover a frame evenly, and follow no column. */
export function scatteredSample(
  length: number,
  count: number,
  valueAt: (at: number) => number,
): Float32Array {
  const samples = new Float32Array(Math.min(count, length));
  const step = length / samples.length;
  for (let i = 0; i < samples.length; i++) samples[i] = valueAt(Math.floor((i + ((i * GOLDEN) % 1)) * step));
  return samples;
}
