// Sums over the valid pixels of an image.

/** Writes the count, mean and sum of squared deviations of a block's valid pixels, as three f64. */
export function blockMoments(image: usize, width: i32, left: i32, right: i32, rows: i32, out: usize): void {
  // Deviations from one of the pixels keep the variance exact when it is tiny beside the mean.
  let pivot: f32 = NaN;
  for (let y = 0; y < rows && isNaN(pivot); y++) {
    for (let x = left; x < right && isNaN(pivot); x++) pivot = load<f32>(image + ((y * width + x) << 2));
  }
  const pivots = f32x4.splat(pivot);
  const widePivots = f64x2.splat(pivot);
  let counts = i32x4.splat(0);
  let lowSums = f64x2.splat(0);
  let highSums = lowSums;
  let lowSquares = lowSums;
  let highSquares = lowSums;
  let count: f64 = 0;
  let sum: f64 = 0;
  let squares: f64 = 0;
  for (let y = 0; y < rows; y++) {
    const row = image + ((y * width) << 2);
    let x = left;
    for (; x + 4 <= right; x += 4) {
      const raw = v128.load(row + (x << 2));
      const valid = f32x4.eq(raw, raw);
      const values = v128.bitselect(raw, pivots, valid);
      const low = f64x2.sub(f64x2.promote_low_f32x4(values), widePivots);
      const high = f64x2.sub(f64x2.promote_low_f32x4(i64x2.shuffle(values, values, 1, 1)), widePivots);
      counts = i32x4.sub(counts, valid);
      lowSums = f64x2.add(lowSums, low);
      highSums = f64x2.add(highSums, high);
      lowSquares = f64x2.add(lowSquares, f64x2.mul(low, low));
      highSquares = f64x2.add(highSquares, f64x2.mul(high, high));
    }
    for (; x < right; x++) {
      const deviation = <f64>load<f32>(row + (x << 2)) - pivot;
      if (isNaN(deviation)) continue;
      count++;
      sum += deviation;
      squares += deviation * deviation;
    }
  }
  count += sumOfIntegers(counts);
  sum += sumOfPair(f64x2.add(lowSums, highSums));
  squares += sumOfPair(f64x2.add(lowSquares, highSquares));
  store<f64>(out, count);
  store<f64>(out, pivot + sum / count, 8);
  store<f64>(out, max(0, squares - (sum * sum) / count), 16);
}

/** Writes six vectors: valid and negative counts (i32), then minima, maxima, sums and negative sums (f32). */
export function census(image: usize, length: i32, out: usize): void {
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
  v128.store(out, valid);
  v128.store(out, negative, 16);
  v128.store(out, minima, 32);
  v128.store(out, maxima, 48);
  v128.store(out, sums, 64);
  v128.store(out, negativeSums, 80);
}

function sumOfPair(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

function sumOfIntegers(four: v128): f64 {
  return (
    i32x4.extract_lane(four, 0) +
    i32x4.extract_lane(four, 1) +
    i32x4.extract_lane(four, 2) +
    i32x4.extract_lane(four, 3)
  );
}
