// Sums down the columns of a frame, in double precision, two pixels at a time.

/** Adds a row's valid pixels to each column's count, sum and sum of squares. */
export function addRow(row: usize, width: i32, counts: usize, sums: usize, squares: usize): void {
  const one = f64x2.splat(1);
  for (let x = 0; x < width; x += 2) {
    const pair = f64x2.promote_low_f32x4(v128.load64_zero(row + (x << 2)));
    const valid = f64x2.eq(pair, pair);
    const value = v128.and(pair, valid);
    const at = x << 3;
    v128.store(counts + at, f64x2.add(v128.load(counts + at), v128.and(one, valid)));
    v128.store(sums + at, f64x2.add(v128.load(sums + at), value));
    v128.store(squares + at, f64x2.add(v128.load(squares + at), f64x2.mul(value, value)));
  }
}
