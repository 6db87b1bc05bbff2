// A symmetric separable convolution over the valid pixels, sixteen at a time. The last of a row overhang.

let weights: usize;
let lastWeight: usize;
let rowBytes: usize;
/** A row's sums down the columns, of its pixels and of their validity. Both have a radius of zeros on each side. */
let sums: usize;
let valid: usize;
/** The validity of a row that has no NaN within the radius, summed down the columns, and then along the row too. */
let allValid: usize;
let whole: usize;
let partial: usize;
let hasGap = false;

/** `lines` has room for five lines, each `lineBytes` long, which hold zeros. The taps run from the centre outwards. */
export function prepare(taps: usize, radius: i32, width: i32, lines: usize, lineBytes: usize): void {
  weights = taps;
  lastWeight = taps + (radius << 2);
  rowBytes = width << 2;
  sums = lines + (radius << 2);
  valid = sums + lineBytes;
  allValid = valid + lineBytes;
  whole = allValid + lineBytes;
  partial = whole + lineBytes;
  let total = load<f32>(weights);
  for (let tap = weights + 4; tap <= lastWeight; tap += 4) total += 2 * load<f32>(tap);
  for (let at: usize = 0; at < rowBytes; at += 4) store<f32>(allValid + at, total);
  memory.copy(valid, allValid, rowBytes);
  convolve(allValid, 4, whole, 0);
}

/** Sums four columns again, if they met a NaN, and now leaves those out. */
function sumValid(row: usize, at: usize): void {
  if (i32x4.all_true(f32x4.eq(v128.load(sums + at), v128.load(sums + at)))) return;
  const one = f32x4.splat(1);
  const step = rowBytes;
  const last = lastWeight;
  const centre = v128.load(row + at);
  let sum = f32x4.mul(v128.load32_splat(weights), v128.and(centre, f32x4.eq(centre, centre)));
  let total = v128.and(v128.load32_splat(weights), f32x4.eq(centre, centre));
  for (let tap = weights + 4, before = row + at, after = before; tap <= last; tap += 4) {
    const upper = v128.load((before -= step));
    const lower = v128.load((after += step));
    const hasUpper = f32x4.eq(upper, upper);
    const hasLower = f32x4.eq(lower, lower);
    const weight = v128.load32_splat(tap);
    sum = f32x4.add(sum, f32x4.mul(weight, f32x4.add(v128.and(upper, hasUpper), v128.and(lower, hasLower))));
    total = f32x4.add(total, f32x4.mul(weight, f32x4.add(v128.and(one, hasUpper), v128.and(one, hasLower))));
  }
  v128.store(sums + at, sum);
  v128.store(valid + at, total);
}

/** Sums the taps `step` bytes apart round each pixel of a line. It divides the sums by `divisors`, unless that is 0. */
function convolve(line: usize, step: usize, target: usize, divisors: usize): void {
  const first = weights;
  const last = lastWeight;
  let all = f32x4.splat(0);
  for (let at: usize = 0, end = rowBytes; at < end; at += 64) {
    let before = line + at;
    let after = before;
    let weight = v128.load32_splat(first);
    let a = f32x4.mul(weight, v128.load(before));
    let b = f32x4.mul(weight, v128.load(before, 16));
    let c = f32x4.mul(weight, v128.load(before, 32));
    let d = f32x4.mul(weight, v128.load(before, 48));
    for (let tap = first; tap < last; tap += 4) {
      before -= step;
      after += step;
      weight = v128.load32_splat(tap, 4);
      a = f32x4.add(a, f32x4.mul(weight, f32x4.add(v128.load(before), v128.load(after))));
      b = f32x4.add(b, f32x4.mul(weight, f32x4.add(v128.load(before, 16), v128.load(after, 16))));
      c = f32x4.add(c, f32x4.mul(weight, f32x4.add(v128.load(before, 32), v128.load(after, 32))));
      d = f32x4.add(d, f32x4.mul(weight, f32x4.add(v128.load(before, 48), v128.load(after, 48))));
    }
    if (divisors) {
      a = f32x4.div(a, v128.load(divisors + at));
      b = f32x4.div(b, v128.load(divisors + at, 16));
      c = f32x4.div(c, v128.load(divisors + at, 32));
      d = f32x4.div(d, v128.load(divisors + at, 48));
    } else all = f32x4.add(all, f32x4.add(f32x4.add(a, b), f32x4.add(c, d)));
    v128.store(target + at, a);
    v128.store(target + at, b, 16);
    v128.store(target + at, c, 32);
    v128.store(target + at, d, 48);
  }
  hasGap = !i32x4.all_true(f32x4.eq(all, all));
}

/** Writes the weighted means of `count` rows. A radius of rows lies before and after them, of NaN beyond the frame. */
export function blurRows(row: usize, count: i32, target: usize): void {
  for (; count > 0; count--, row += rowBytes, target += rowBytes) {
    convolve(row, rowBytes, sums, 0);
    const isNearGap = hasGap;
    for (let at: usize = 0; isNearGap && at < rowBytes; at += 16) sumValid(row, at);
    for (let at = sums + rowBytes; at < sums + rowBytes + 64; at += 16) v128.store(at, f32x4.splat(0));
    if (!isNearGap) {
      convolve(sums, 4, target, whole);
      continue;
    }
    v128.store(valid + rowBytes, f32x4.splat(0));
    convolve(valid, 4, partial, 0);
    convolve(sums, 4, target, partial);
    for (let at: usize = 0; at < rowBytes; at += 16) {
      const isValid = f32x4.eq(v128.load(row + at), v128.load(row + at));
      v128.store(target + at, v128.bitselect(v128.load(target + at), f32x4.splat(NaN), isValid));
      v128.store(valid + at, v128.load(allValid + at));
    }
  }
}
