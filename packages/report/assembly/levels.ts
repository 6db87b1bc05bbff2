// Pictures of one byte a pixel. A length may be any number: the last vector overhangs into spare room.

/** Writes 1.5 + `shadeOf` × (white − 1), rounded down, and 0 for NaN. It mirrors src/stretch.ts, in doubles too. */
export function toLevels(
  values: usize,
  levels: usize,
  length: i32,
  low: f64,
  high: f64,
  toe: f64,
  shoulder: f64,
  white: f64,
): void {
  const one = f64x2.splat(1);
  const lows = f64x2.splat(low);
  const range = f64x2.splat(high - low);
  const toes = f64x2.splat(toe);
  const straight = f64x2.splat(1 - toe - shoulder);
  const knee = f64x2.splat(1 - shoulder);
  const greys = f64x2.splat(white - 1);
  const darkest = f64x2.splat(1.5);
  for (let at = 0; at < length; at += 2) {
    const value = f64x2.promote_low_f32x4(v128.load64_zero(values + (at << 2)));
    let shade = f64x2.add(toes, f64x2.mul(f64x2.div(f64x2.sub(value, lows), range), straight));
    const isDark = f64x2.lt(shade, toes);
    const isBright = f64x2.gt(shade, knee);
    if (v128.any_true(v128.or(isDark, isBright))) {
      const dark = f64x2.div(f64x2.splat(toe * toe), f64x2.sub(f64x2.splat(2 * toe), shade));
      const beyond = f64x2.sub(f64x2.add(f64x2.splat(2 * shoulder), shade), one);
      const bright = f64x2.sub(one, f64x2.div(f64x2.splat(shoulder * shoulder), beyond));
      shade = v128.bitselect(dark, v128.bitselect(bright, shade, isBright), isDark);
    }
    const level = i32x4.trunc_sat_f64x2_s_zero(f64x2.add(darkest, f64x2.mul(shade, greys)));
    v128.store8_lane(levels + at, level, 0);
    v128.store8_lane(levels + at, level, 4, 1);
  }
}

/** Writes each byte less the one that lies `back` before it. */
export function differences(bytes: usize, length: i32, back: i32, result: usize): void {
  for (let at = 0; at < length; at += 16)
    v128.store(result + at, i8x16.sub(v128.load(bytes + at), v128.load(bytes + at - back)));
}

/** Counts the bytes that are 1. */
export function countSet(bytes: usize, length: i32): i32 {
  v128.store(bytes + length, i8x16.splat(0));
  let count = 0;
  for (let at = 0; at < length; at += 16)
    count += popcnt(i8x16.bitmask(i8x16.eq(v128.load(bytes + at), i8x16.splat(1))));
  return count;
}
