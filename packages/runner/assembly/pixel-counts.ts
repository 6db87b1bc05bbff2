// Counts and rough sums over the valid pixels of an image.

/** The counts of the usual intensity frame, which has no NaN and nothing negative. False for any other. */
function countQuickly(image: usize, length: i32, out: usize): bool {
  const zero = f32x4.splat(0);
  // Floats that are not negative have the order of their bits, and above infinity come NaN and the negatives.
  let minima = i32x4.splat(-1);
  let maxima = zero;
  let sums = zero;
  for (let at = image; at < image + (length << 2); at += 64) {
    const a = v128.load(at);
    const b = v128.load(at, 16);
    const c = v128.load(at, 32);
    const d = v128.load(at, 48);
    minima = i32x4.min_u(minima, i32x4.min_u(i32x4.min_u(a, b), i32x4.min_u(c, d)));
    maxima = i32x4.max_u(maxima, i32x4.max_u(i32x4.max_u(a, b), i32x4.max_u(c, d)));
    sums = f32x4.add(sums, f32x4.add(f32x4.add(a, b), f32x4.add(c, d)));
  }
  if (!i32x4.all_true(i32x4.le_u(maxima, f32x4.splat(Infinity)))) return false;
  addLanes(out, i32x4.splat(length >> 2), zero, minima, maxima, sums, zero);
  return true;
}

/**
 * `out` holds six f64. The first four are running totals: the valid and negative counts, the sum and the negative
 * sum. The last two are set to the minimum and the maximum of these pixels alone.
 */
export function count(image: usize, length: i32, out: usize): void {
  if (length % 16 === 0 && countQuickly(image, length, out)) return;
  const zero = f32x4.splat(0);
  let valid = zero;
  let negative = zero;
  let minima = f32x4.splat(Infinity);
  let maxima = f32x4.splat(-Infinity);
  let sums = zero;
  let negativeSums = zero;
  v128.store(image + (length << 2), f32x4.splat(NaN));
  for (let i = 0; i < length; i += 4) {
    const values = v128.load(image + (i << 2));
    const isValid = f32x4.eq(values, values);
    const isNegative = f32x4.lt(values, zero);
    valid = i32x4.sub(valid, isValid);
    negative = i32x4.sub(negative, isNegative);
    minima = f32x4.pmin(minima, values);
    maxima = f32x4.pmax(maxima, values);
    sums = f32x4.add(sums, v128.and(values, isValid));
    negativeSums = f32x4.add(negativeSums, v128.and(values, isNegative));
  }
  addLanes(out, valid, negative, minima, maxima, sums, negativeSums);
}

function addTo(total: usize, lanes: v128): void {
  const a = f32x4.extract_lane(lanes, 0),
    b = f32x4.extract_lane(lanes, 1),
    c = f32x4.extract_lane(lanes, 2),
    d = f32x4.extract_lane(lanes, 3);
  store<f64>(total, load<f64>(total) + a + b + c + d);
}

function addLanes(
  out: usize,
  valid: v128,
  negative: v128,
  minima: v128,
  maxima: v128,
  sums: v128,
  negativeSums: v128,
): void {
  addTo(out, f32x4.convert_i32x4_s(valid));
  addTo(out + 8, f32x4.convert_i32x4_s(negative));
  addTo(out + 16, sums);
  addTo(out + 24, negativeSums);
  const least = f32x4.min(minima, v128.shuffle<f32>(minima, minima, 2, 3, 0, 1));
  const most = f32x4.max(maxima, v128.shuffle<f32>(maxima, maxima, 2, 3, 0, 1));
  store<f64>(out, min(f32x4.extract_lane(least, 0), f32x4.extract_lane(least, 1)), 32);
  store<f64>(out, max(f32x4.extract_lane(most, 0), f32x4.extract_lane(most, 1)), 40);
}
