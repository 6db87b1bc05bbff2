// The means of a row of cells, from the rows of pixels that it covers.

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

/** The mean between each two of the `edges`; NaN where no pixel is valid. */
export function meansBetween(sums: usize, counts: usize, edges: usize, cells: i32, means: usize): void {
  for (let cell = 0, x = 0; cell < cells; cell++) {
    let sum: f32 = 0;
    let count: f32 = 0;
    for (const end = load<i32>(edges + (cell << 2), 4); x < end; x++) {
      sum += load<f32>(sums + (x << 2));
      count += load<f32>(counts + (x << 2));
    }
    store<f32>(means + (cell << 2), sum / count);
  }
}
