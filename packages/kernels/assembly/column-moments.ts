// Sums down the columns of a frame, in double precision. The last vector of a row overhangs.

function storeFour(totals: usize, low: v128, high: v128): void {
  v128.store(totals, low);
  v128.store(totals, high, 16);
}

/** Adds the valid pixels of some rows to each column's count (an i32), sum and sum of squares. */
export function addRows(
  band: usize,
  width: i32,
  rows: i32,
  counts: usize,
  sums: usize,
  squares: usize,
): void {
  for (let x = 0; x < width; x += 4) {
    let count = v128.load(counts + (x << 2));
    let sumLow = v128.load(sums + (x << 3));
    let sumHigh = v128.load(sums + (x << 3), 16);
    let squareLow = v128.load(squares + (x << 3));
    let squareHigh = v128.load(squares + (x << 3), 16);
    for (let y = 0; y < rows; y++) {
      const four = v128.load(band + ((y * width + x) << 2));
      const valid = f32x4.eq(four, four);
      const value = v128.and(four, valid);
      const low = f64x2.promote_low_f32x4(value);
      const high = f64x2.promote_low_f32x4(i64x2.shuffle(value, value, 1, 1));
      count = i32x4.sub(count, valid);
      sumLow = f64x2.add(sumLow, low);
      sumHigh = f64x2.add(sumHigh, high);
      squareLow = f64x2.add(squareLow, f64x2.mul(low, low));
      squareHigh = f64x2.add(squareHigh, f64x2.mul(high, high));
    }
    v128.store(counts + (x << 2), count);
    storeFour(sums + (x << 3), sumLow, sumHigh);
    storeFour(squares + (x << 3), squareLow, squareHigh);
  }
}

/** Adds up each column's valid pixels, and counts them. */
export function sumColumns(band: usize, width: i32, rows: i32, sums: usize, counts: usize): void {
  const one = f32x4.splat(1);
  for (let at = 0; at < width << 2; at += 16) {
    let sum = f32x4.splat(0);
    let count = sum;
    for (let row = 0, from = band + at; row < rows; row++, from += width << 2) {
      const value = v128.load(from);
      const valid = f32x4.eq(value, value);
      sum = f32x4.add(sum, v128.and(value, valid));
      count = f32x4.add(count, v128.and(one, valid));
    }
    v128.store(sums + at, sum);
    v128.store(counts + at, count);
  }
}

function arePairs(edges: usize): bool {
  return i32x4.all_true(i32x4.eq(i32x4.sub(v128.load(edges, 4), v128.load(edges)), i32x4.splat(2)));
}

function sumsOfPairs(at: usize): v128 {
  const first = v128.load(at);
  const second = v128.load(at, 16);
  return f32x4.add(f32x4.shuffle(first, second, 0, 2, 4, 6), f32x4.shuffle(first, second, 1, 3, 5, 7));
}

/** Writes the mean between each two `edges`. It is NaN with fewer than `leastRows` valid pixels a column. */
export function meansBetween(
  sums: usize,
  counts: usize,
  edges: usize,
  blocks: i32,
  leastRows: i32,
  means: usize,
): void {
  for (let block = 0, x = load<i32>(edges); block < blocks; block++) {
    // Blocks two pixels wide are the most numerous, so they go four at a time.
    while (block + 4 < blocks && arePairs(edges + (block << 2))) {
      const count = sumsOfPairs(counts + (x << 2));
      const isShort = f32x4.lt(count, f32x4.splat(2 * <f32>leastRows));
      v128.store(
        means + (block << 2),
        f32x4.div(v128.andnot(sumsOfPairs(sums + (x << 2)), isShort), v128.andnot(count, isShort)),
      );
      block += 4;
      x += 8;
    }
    const end = load<i32>(edges + (block << 2), 4);
    const least = <f32>(leastRows * (end - x));
    let sum: f32 = 0;
    let count: f32 = 0;
    for (; x < end; x++) {
      sum += load<f32>(sums + (x << 2));
      count += load<f32>(counts + (x << 2));
    }
    store<f32>(means + (block << 2), count < least ? <f32>NaN : sum / count);
  }
}
