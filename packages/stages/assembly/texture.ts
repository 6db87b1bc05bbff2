// Array code of the image-motion stage.

function sumOfLanes(four: v128): f32 {
  const pairs = f32x4.add(four, i64x2.shuffle(four, four, 1, 0));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** Writes the indices at which a value is more than `limit` above its background, and returns their count. */
export function findAbove(values: usize, backgrounds: usize, count: i32, limit: f32, found: usize): i32 {
  let total = 0;
  for (let index = 0; index < count; index += 4) {
    const rise = f32x4.sub(v128.load(values + (index << 2)), v128.load(backgrounds + (index << 2)));
    for (let bits = i32x4.bitmask(f32x4.gt(rise, f32x4.splat(limit))); bits; bits &= bits - 1)
      if (index + ctz(bits) < count) store<i32>(found + (total++ << 2), index + ctz(bits));
  }
  return total;
}

/** Goes a quarter of the way to a neighbour, unless that is invalid. */
function towards(value: v128, neighbour: v128): v128 {
  const step = f32x4.mul(f32x4.sub(neighbour, value), f32x4.splat(0.25));
  return f32x4.add(value, v128.and(step, f32x4.eq(step, step)));
}

/**
 * Replaces each value of a row by its height above the background, times `scale`. The background has half the
 * resolution, and is interpolated from its `near` and `far` rows. `line` has room for such a row and two more values.
 */
export function subtractBackground(
  row: usize,
  width: i32,
  near: usize,
  far: usize,
  scale: f32,
  line: usize,
): void {
  const bytes = (<usize>((width + 1) >> 1)) << 2;
  for (let at: usize = 0; at < bytes; at += 16)
    v128.store(line + at, towards(v128.load(near + at), v128.load(far + at)), 4);
  store<f32>(line, NaN);
  store<f32>(line + bytes, NaN, 4);
  for (let at: usize = 0; at < bytes; at += 16, row += 32) {
    const left = towards(v128.load(line + at, 4), v128.load(line + at));
    const right = towards(v128.load(line + at, 4), v128.load(line + at, 8));
    const first = f32x4.sub(v128.load(row), f32x4.shuffle(left, right, 0, 4, 1, 5));
    const second = f32x4.sub(v128.load(row, 16), f32x4.shuffle(left, right, 2, 6, 3, 7));
    v128.store(row, f32x4.mul(first, f32x4.splat(scale)));
    v128.store(row, f32x4.mul(second, f32x4.splat(scale)), 16);
  }
}

/** Adds `share` of the value that lies (dx, dy) from each cell. Beyond the lattice, the outermost stand in. */
export function addShifted(
  sums: usize,
  values: usize,
  columns: i32,
  rows: i32,
  dx: i32,
  dy: i32,
  share: f32,
): void {
  for (let row = 0; row < rows; row++, sums += columns << 2) {
    const line = values + ((min(rows - 1, max(0, row + dy)) * columns) << 2);
    for (let column = 0; column < columns;) {
      const from = column + dx;
      const to = sums + (column << 2);
      if (from >= 0 && max(from, column) + 4 <= columns) {
        v128.store(
          to,
          f32x4.add(v128.load(to), f32x4.mul(f32x4.splat(share), v128.load(line + (from << 2)))),
        );
        column += 4;
      } else {
        store<f32>(to, load<f32>(to) + share * load<f32>(line + (min(columns - 1, max(0, from)) << 2)));
        column++;
      }
    }
  }
}

/** 1.5 times a fourth-order difference: the plain one would make every shift a tenth too large. */
function gradient(at: usize, step: usize, eighth: v128): v128 {
  const near = f32x4.sub(v128.load(at + step), v128.load(at - step));
  const far = f32x4.sub(v128.load(at + 2 * step), v128.load(at - 2 * step));
  return f32x4.sub(near, f32x4.mul(far, eighth));
}

function between(at: usize, fraction: v128): v128 {
  const first = v128.load(at);
  return f32x4.add(first, f32x4.mul(fraction, f32x4.sub(v128.load(at + 4), first)));
}

/**
 * Compares each square cell of `a` with `b`, displaced by that cell's guess. `guesses` holds a plane of x and
 * one of y; `sums` gets eight planes: xx, xy, yy, the two pulls, and if `withPowers` aa, bb and ab.
 */
export function compareCells(
  a: usize,
  b: usize,
  width: i32,
  height: i32,
  side: i32,
  margin: i32,
  columns: i32,
  count: i32,
  guesses: usize,
  sums: usize,
  withPowers: bool,
): void {
  const stride = (<usize>width) << 2;
  const plane = (<usize>count) << 2;
  const eighth = f32x4.splat(0.125);
  for (let cell = 0, left = margin, top = margin; cell < count; cell++, left += side) {
    if (left == margin + side * columns) {
      left = margin;
      top += side;
    }
    const dx = load<f32>(guesses + (cell << 2));
    const dy = load<f32>(guesses + plane + (cell << 2));
    const wholeX = max(-65536, min(65536, <i32>floor(dx)));
    const wholeY = max(-65536, min(65536, <i32>floor(dy)));
    const v = f32x4.splat(dy - <f32>wholeY);
    const toX = min(left + side, width - margin - wholeX);
    const fromY = max(top, margin - 1 - wholeY);
    const toY = min(top + side, height - margin - wholeY);
    let xx = f32x4.splat(0),
      xy = xx,
      yy = xx,
      px = xx,
      py = xx,
      aa = xx,
      bb = xx,
      ab = xx;
    for (let x = max(left, margin - 1 - wholeX); x < toX && fromY < toY; x += 4) {
      // Beyond the cell every bit is set, which is NaN.
      const u = v128.or(f32x4.splat(dx - <f32>wholeX), i32x4.gt_s(i32x4(1, 2, 3, 4), i32x4.splat(toX - x)));
      let here = a + ((fromY * width + x) << 2);
      let near = b + (((fromY + wholeY) * width + x + wholeX) << 2);
      let upper = between(near, u);
      for (let y = fromY; y < toY; y++, here += stride) {
        near += stride;
        const lower = between(near, u);
        let there = f32x4.add(upper, f32x4.mul(v, f32x4.sub(lower, upper)));
        upper = lower;
        let gx = gradient(here, 4, eighth);
        let gy = gradient(here, stride, eighth);
        let change = f32x4.sub(v128.load(here), there);
        const all = f32x4.add(f32x4.add(gx, gy), change);
        const keep = f32x4.eq(all, all);
        gx = v128.and(gx, keep);
        gy = v128.and(gy, keep);
        change = v128.and(change, keep);
        xx = f32x4.add(xx, f32x4.mul(gx, gx));
        xy = f32x4.add(xy, f32x4.mul(gx, gy));
        yy = f32x4.add(yy, f32x4.mul(gy, gy));
        px = f32x4.add(px, f32x4.mul(gx, change));
        py = f32x4.add(py, f32x4.mul(gy, change));
        if (!withPowers) continue;
        const centre = v128.and(v128.load(here), keep);
        there = v128.and(there, keep);
        aa = f32x4.add(aa, f32x4.mul(centre, centre));
        bb = f32x4.add(bb, f32x4.mul(there, there));
        ab = f32x4.add(ab, f32x4.mul(centre, there));
      }
    }
    const out = sums + (cell << 2);
    const first = sumOfLanes(xx) * <f32>(4.0 / 9);
    const mixed = sumOfLanes(xy) * <f32>(4.0 / 9);
    const last = sumOfLanes(yy) * <f32>(4.0 / 9);
    store<f32>(out, first);
    store<f32>(out + plane, mixed);
    store<f32>(out + 2 * plane, last);
    store<f32>(out + 3 * plane, first * dx + mixed * dy + sumOfLanes(px) * <f32>(2.0 / 3));
    store<f32>(out + 4 * plane, mixed * dx + last * dy + sumOfLanes(py) * <f32>(2.0 / 3));
    if (!withPowers) continue;
    store<f32>(out + 5 * plane, sumOfLanes(aa));
    store<f32>(out + 6 * plane, sumOfLanes(bb));
    store<f32>(out + 7 * plane, sumOfLanes(ab));
  }
}

function dot(a: v128, x: v128, b: v128, y: v128): v128 {
  return f32x4.add(f32x4.mul(a, x), f32x4.mul(b, y));
}

/**
 * The planes, `plane` bytes apart, are xx, xy, yy, the two pulls, the x and y of a move, and the weights. It takes the
 * move out of the pulls, weights the first five planes, and returns the total of xx + yy.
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
    total += sumOfLanes(f32x4.add(xx, yy));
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
