// Arithmetic on each pixel alone. A length may be any number: the last vector overhangs into spare room.

/** a − b, into `a`; 0 where that is less than `rounding` × |b|. */
export function subtract(a: usize, b: usize, length: i32, rounding: f32): void {
  const tolerance = f32x4.splat(rounding);
  for (let at = 0; at < length << 2; at += 16) {
    const other = v128.load(b + at);
    const excess = f32x4.sub(v128.load(a + at), other);
    const negligible = f32x4.lt(f32x4.abs(excess), f32x4.mul(tolerance, f32x4.abs(other)));
    v128.store(a + at, v128.andnot(excess, negligible));
  }
}

/** a + amount × (a − b), into `a`. */
export function extrapolate(a: usize, b: usize, length: i32, amount: f32): void {
  const factor = f32x4.splat(amount);
  for (let at = 0; at < length << 2; at += 16) {
    const own = v128.load(a + at);
    v128.store(a + at, f32x4.add(own, f32x4.mul(factor, f32x4.sub(own, v128.load(b + at)))));
  }
}

/** An empty block's NaN gives way to its neighbour. */
function blend(from: v128, to: v128, fraction: v128): v128 {
  const start = v128.bitselect(from, to, f32x4.eq(from, from));
  const end = v128.bitselect(to, from, f32x4.eq(to, to));
  return f32x4.add(start, f32x4.mul(fraction, f32x4.sub(end, start)));
}

/** (value − mean) / rms in place, or 0 where the rms is. Each of the two lies `fraction` of the way from its row to the next. */
export function standardize(values: usize, length: i32, means: usize, rms: usize, fraction: f32): void {
  const way = f32x4.splat(fraction);
  const bytes = length << 2;
  for (let at = 0; at < bytes; at += 16) {
    const mean = blend(v128.load(means + at), v128.load(means + bytes + at), way);
    const scatter = blend(v128.load(rms + at), v128.load(rms + bytes + at), way);
    const divisor = v128.bitselect(scatter, f32x4.splat(Infinity), f32x4.gt(scatter, f32x4.splat(0)));
    v128.store(values + at, f32x4.div(f32x4.sub(v128.load(values + at), mean), divisor));
  }
}
