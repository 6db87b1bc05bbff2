// A length may be any number: the last vector overhangs into spare room.

/**
 * For each pixel of a row, writes the offset of its brightest valid neighbour among the eight in `offsets`, the
 * first of equals, or 0 without one. It also writes the level of both: `top` less the multiples of `step` in the
 * value, or −1 for NaN.
 */
export function lookUphill(
  row: usize,
  length: i32,
  offsets: usize,
  step: f64,
  top: f64,
  uphill: usize,
  levels: usize,
  uphillLevels: usize,
): void {
  for (let at = 0; at < length << 2; at += 16) {
    let brightest = f32x4.splat(-Infinity);
    let way = i32x4.splat(0);
    for (let side = 0; side < 8; side++) {
      const offset = load<i32>(offsets + (side << 2));
      const value = v128.load(row + at + (offset << 2));
      way = v128.bitselect(i32x4.splat(offset), way, f32x4.gt(value, brightest));
      brightest = f32x4.pmax(brightest, value);
    }
    v128.store(uphill + at, way);
    v128.store(levels + at, levelsOf(v128.load(row + at), step, top));
    v128.store(uphillLevels + at, levelsOf(brightest, step, top));
  }
}

function levelsOf(values: v128, step: f64, top: f64): v128 {
  const low = levelsOfPair(values, step, top);
  const high = levelsOfPair(i64x2.shuffle(values, values, 1, 0), step, top);
  return v128.or(i64x2.shuffle(low, high, 0, 2), f32x4.ne(values, values));
}

/** In doubles, so that a value on a level's edge falls where plain arithmetic puts it. */
function levelsOfPair(values: v128, step: f64, top: f64): v128 {
  const multiples = f64x2.floor(f64x2.div(f64x2.promote_low_f32x4(values), f64x2.splat(step)));
  return i32x4.trunc_sat_f64x2_s_zero(f64x2.sub(f64x2.splat(top), multiples));
}
