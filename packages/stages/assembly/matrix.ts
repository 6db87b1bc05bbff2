// A dense layer: the product of two matrices, in blocks that stay in the registers.

/**
 * result = max(floor, left × right + bias). Element (i, k) of `left` lies at i × rowStep + k × innerStep
 * floats. `rows` is a multiple of four and `columns` of eight.
 */
export function multiply(
  left: usize,
  rowStep: i32,
  innerStep: i32,
  right: usize,
  bias: usize,
  result: usize,
  rows: i32,
  inner: i32,
  columns: i32,
  floor: f32,
): void {
  const down = <usize>(rowStep << 2);
  const along = <usize>(innerStep << 2);
  const line = <usize>(columns << 2);
  for (let row = 0; row < rows; row += 4) {
    for (let column: usize = 0; column < line; column += 32) {
      let a0 = v128.load(bias + column);
      let a1 = v128.load(bias + column, 16);
      let b0 = a0;
      let b1 = a1;
      let c0 = a0;
      let c1 = a1;
      let d0 = a0;
      let d1 = a1;
      let upper = left + row * down;
      let lower = upper + 2 * down;
      const end = right + column + inner * line;
      for (let from = right + column; from < end; from += line) {
        const first = v128.load(from);
        const second = v128.load(from, 16);
        let factor = v128.load32_splat(upper);
        a0 = f32x4.add(a0, f32x4.mul(factor, first));
        a1 = f32x4.add(a1, f32x4.mul(factor, second));
        factor = v128.load32_splat(upper + down);
        b0 = f32x4.add(b0, f32x4.mul(factor, first));
        b1 = f32x4.add(b1, f32x4.mul(factor, second));
        factor = v128.load32_splat(lower);
        c0 = f32x4.add(c0, f32x4.mul(factor, first));
        c1 = f32x4.add(c1, f32x4.mul(factor, second));
        factor = v128.load32_splat(lower + down);
        d0 = f32x4.add(d0, f32x4.mul(factor, first));
        d1 = f32x4.add(d1, f32x4.mul(factor, second));
        upper += along;
        lower += along;
      }
      const to = result + row * line + column;
      storePair(to, a0, a1, floor);
      storePair(to + line, b0, b1, floor);
      storePair(to + 2 * line, c0, c1, floor);
      storePair(to + 3 * line, d0, d1, floor);
    }
  }
}

function storePair(to: usize, first: v128, second: v128, floor: f32): void {
  v128.store(to, f32x4.pmax(first, f32x4.splat(floor)));
  v128.store(to, f32x4.pmax(second, f32x4.splat(floor)), 16);
}
