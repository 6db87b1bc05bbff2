// The weighted least squares for each cell's displacement. The arrays are planes of `count` floats, `plane` bytes apart.

function dot(a: v128, x: v128, b: v128, y: v128): v128 {
  return f32x4.add(f32x4.mul(a, x), f32x4.mul(b, y));
}

/**
 * The planes are xx, xy, yy, the two pulls, the x and y of a move, and the weights. It takes the move out of the pulls,
 * weights the first five planes, and returns the total of xx + yy.
 */
export function weighSums(at: usize, plane: usize, count: i32): f64 {
  let total: f64 = 0;
  for (const end = at + (count << 2); at < end; at += 16) {
    const weight = v128.load(at + 7 * plane);
    for (let sum = at; sum < at + 5 * plane; sum += plane) v128.store(sum, f32x4.mul(weight, v128.load(sum)));
    const xx = v128.load(at);
    const xy = v128.load(at + plane);
    const yy = v128.load(at + 2 * plane);
    const x = v128.load(at + 5 * plane);
    const y = v128.load(at + 6 * plane);
    v128.store(at + 3 * plane, f32x4.sub(v128.load(at + 3 * plane), dot(xx, x, xy, y)));
    v128.store(at + 4 * plane, f32x4.sub(v128.load(at + 4 * plane), dot(xy, x, yy, y)));
    const trace = f32x4.add(xx, yy);
    const pairs = f32x4.add(trace, i64x2.shuffle(trace, trace, 1, 0));
    total += f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
  }
  return total;
}

/** Solves the equations of the same five planes, and writes x and y to the first two; 0 where there is no solution. */
export function solveCells(at: usize, plane: usize, count: i32, damping: f32): void {
  for (const end = at + (count << 2); at < end; at += 16) {
    const xx = f32x4.add(v128.load(at), f32x4.splat(damping));
    const xy = v128.load(at + plane);
    const yy = f32x4.add(v128.load(at + 2 * plane), f32x4.splat(damping));
    const p = v128.load(at + 3 * plane);
    const q = v128.load(at + 4 * plane);
    const determinant = dot(xx, yy, f32x4.neg(xy), xy);
    const x = f32x4.div(dot(yy, p, f32x4.neg(xy), q), determinant);
    const y = f32x4.div(dot(xx, q, f32x4.neg(xy), p), determinant);
    v128.store(at, v128.and(x, f32x4.eq(x, x)));
    v128.store(at + plane, v128.and(y, f32x4.eq(y, y)));
  }
}
