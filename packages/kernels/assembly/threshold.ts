// A length may be any number: the last vector overhangs into spare room.

function classify(values: v128, sign: v128, level: v128): v128 {
  const set = v128.and(f32x4.gt(f32x4.mul(values, sign), level), i32x4.splat(1));
  return v128.or(set, v128.and(f32x4.ne(values, values), i32x4.splat(2)));
}

/** Writes 1 where sign × value is above the level, 2 where the value is NaN, and else 0. */
export function threshold(values: usize, mask: usize, length: i32, sign: f32, level: f32): void {
  const signs = f32x4.splat(sign);
  const levels = f32x4.splat(level);
  for (let pixel = 0; pixel < length; pixel += 8) {
    const from = values + (pixel << 2);
    const words = i16x8.narrow_i32x4_u(
      classify(v128.load(from), signs, levels),
      classify(v128.load(from, 16), signs, levels),
    );
    v128.store64_lane(mask + pixel, i8x16.narrow_i16x8_u(words, words), 0);
  }
}
