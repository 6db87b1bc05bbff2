/** Where the taps of a cubic (Catmull-Rom) interpolation at `offset` begin, and their weights. */
function tapsAt(offset: number): { first: number; weights: Float64Array } {
  const whole = Math.floor(offset);
  const t = offset - whole;
  if (t === 0) return { first: whole, weights: Float64Array.of(1) };
  const u = 1 - t;
  const weights = Float64Array.of(
    (-t * u * u) / 2,
    1 + t * t * (1.5 * t - 2.5),
    1 + u * u * (1.5 * u - 2.5),
    (-u * t * t) / 2,
  );
  return { first: whole - 1, weights };
}

/** Gives pixel (x, y) of `target` the value at (x + dx, y + dy); NaN where that needs an invalid or missing pixel. */
export function translate(
  source: Float32Array,
  width: number,
  dx: number,
  dy: number,
  target: Float32Array,
): void {
  const { first: left, weights: across } = tapsAt(dx);
  const { first: top, weights: down } = tapsAt(dy);
  const line = new Float64Array(width);
  const lastX = Math.min(width - 1, width - left - across.length);
  const height = source.length / width;
  target.fill(NaN);
  for (let y = Math.max(0, -top); y < height && y + top + down.length <= height; y++) {
    line.fill(0);
    for (let tap = 0; tap < down.length; tap++) {
      const start = (y + top + tap) * width;
      const weight = down[tap];
      for (let x = 0; x < width; x++) line[x] += weight * source[start + x];
    }
    for (let x = Math.max(0, -left); x <= lastX; x++) {
      let sum = 0;
      for (let tap = 0; tap < across.length; tap++) sum += across[tap] * line[x + left + tap];
      target[y * width + x] = sum;
    }
  }
}
