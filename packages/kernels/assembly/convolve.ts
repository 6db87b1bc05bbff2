// One row of a symmetric separable convolution. Rows are padded to a multiple of sixteen floats.

/** Copies a row's validity to `valid` as 1 or 0, zeroes its NaNs, and returns whether there was one. */
export function separateInvalid(values: usize, valid: usize, width: i32): bool {
  const one = f32x4.splat(1);
  let all = i32x4.splat(-1);
  let at: usize = 0;
  for (; at + 16 <= <usize>(width << 2); at += 16) {
    const value = v128.load(values + at);
    const good = f32x4.eq(value, value);
    v128.store(values + at, v128.and(value, good));
    v128.store(valid + at, v128.and(one, good));
    all = v128.and(all, good);
  }
  let found = !i32x4.all_true(all);
  for (; at < <usize>(width << 2); at += 4) {
    const bad = isNaN(load<f32>(values + at));
    if (bad) store<f32>(values + at, 0);
    store<f32>(valid + at, bad ? 0 : 1);
    found = found || bad;
  }
  return found;
}

/** Sums the taps that lie `stepBytes` apart on both sides of each pixel: down columns, or along the row. */
export function convolveRow(
  source: usize,
  target: usize,
  length: i32,
  stepBytes: i32,
  weights: usize,
  radius: i32,
): void {
  for (let at = 0; at < length << 2; at += 64) {
    let before = source + at;
    let after = before;
    let weight = v128.load32_splat(weights);
    let a = f32x4.mul(weight, v128.load(before));
    let b = f32x4.mul(weight, v128.load(before, 16));
    let c = f32x4.mul(weight, v128.load(before, 32));
    let d = f32x4.mul(weight, v128.load(before, 48));
    for (let tap = 1; tap <= radius; tap++) {
      before -= stepBytes;
      after += stepBytes;
      weight = v128.load32_splat(weights + (tap << 2));
      a = f32x4.add(a, f32x4.mul(weight, f32x4.add(v128.load(before), v128.load(after))));
      b = f32x4.add(b, f32x4.mul(weight, f32x4.add(v128.load(before, 16), v128.load(after, 16))));
      c = f32x4.add(c, f32x4.mul(weight, f32x4.add(v128.load(before, 32), v128.load(after, 32))));
      d = f32x4.add(d, f32x4.mul(weight, f32x4.add(v128.load(before, 48), v128.load(after, 48))));
    }
    v128.store(target + at, a);
    v128.store(target + at, b, 16);
    v128.store(target + at, c, 32);
    v128.store(target + at, d, 48);
  }
}

/** Divides sums by their weights, in place. Where `keep` is 0 the result is NaN. */
export function divideRow(sums: usize, weights: usize, keep: usize, length: i32): void {
  const nan = f32x4.splat(NaN);
  const zero = f32x4.splat(0);
  for (let at = 0; at < length << 2; at += 16) {
    const mean = f32x4.div(v128.load(sums + at), v128.load(weights + at));
    v128.store(sums + at, v128.bitselect(nan, mean, f32x4.eq(v128.load(keep + at), zero)));
  }
}
