// Sums over the valid pixels of an image.

// A row's sum of squares outside this range has met a NaN or the limits of f32, and is redone in f64.
const LEAST_SQUARES: f32 = 1e-25;
const MOST_SQUARES: f32 = 1e37;
// f32 sums stay good to about 1e-7 over this many pixels.
const STRETCH = 128;

function sumOfLanes(four: v128): f32 {
  const pairs = f32x4.add(four, i64x2.shuffle(four, four, 1, 0));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** Writes the count, mean and sum of squared deviations of a block's valid pixels, as three f64. */
export function blockMoments(image: usize, width: i32, left: i32, right: i32, rows: i32, out: usize): void {
  // Deviations from one of the pixels keep the variance exact when it is tiny beside the mean.
  let pivot: f32 = NaN;
  for (let y = 0; y < rows && isNaN(pivot); y++) {
    for (let x = left; x < right && isNaN(pivot); x++) pivot = load<f32>(image + ((y * width + x) << 2));
  }
  const pivots = f32x4.splat(pivot);
  let count: f64 = 0;
  let sum: f64 = 0;
  let squares: f64 = 0;
  for (let y = 0; y < rows; y++) {
    for (let x = left; x < right; x += STRETCH) {
      const start = image + ((y * width + x) << 2);
      const end = start + (min(STRETCH, right - x) << 2);
      let sums = f32x4.splat(0);
      let powers = sums;
      let at = start;
      for (; at + 32 <= end; at += 32) {
        const first = f32x4.sub(v128.load(at), pivots);
        const second = f32x4.sub(v128.load(at, 16), pivots);
        sums = f32x4.add(sums, f32x4.add(first, second));
        powers = f32x4.add(powers, f32x4.add(f32x4.mul(first, first), f32x4.mul(second, second)));
      }
      const power = sumOfLanes(powers);
      if (power > LEAST_SQUARES && power < MOST_SQUARES) {
        count += <f64>((at - start) >> 2);
        sum += sumOfLanes(sums);
        squares += power;
      } else at = start;
      for (; at < end; at += 4) {
        const deviation = <f64>load<f32>(at) - pivot;
        if (isNaN(deviation)) continue;
        count++;
        sum += deviation;
        squares += deviation * deviation;
      }
    }
  }
  store<f64>(out, count);
  store<f64>(out, pivot + sum / count, 8);
  store<f64>(out, max(0, squares - (sum * sum) / count), 16);
}

/** The census of the usual intensity frame, which has no NaN and nothing negative. False for any other. */
function quickCensus(image: usize, length: i32, out: usize): bool {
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
  writeCensus(out, i32x4.splat(length >> 2), zero, minima, maxima, sums, zero);
  return i32x4.all_true(i32x4.le_u(maxima, f32x4.splat(Infinity)));
}

/** Writes six vectors: valid and negative counts (i32), then minima, maxima, sums and negative sums (f32). */
export function census(image: usize, length: i32, out: usize): void {
  if (length % 16 === 0 && quickCensus(image, length, out)) return;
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
  writeCensus(out, valid, negative, minima, maxima, sums, negativeSums);
}

function writeCensus(
  out: usize,
  valid: v128,
  negative: v128,
  minima: v128,
  maxima: v128,
  sums: v128,
  negativeSums: v128,
): void {
  v128.store(out, valid);
  v128.store(out, negative, 16);
  v128.store(out, minima, 32);
  v128.store(out, maxima, 48);
  v128.store(out, sums, 64);
  v128.store(out, negativeSums, 80);
}
