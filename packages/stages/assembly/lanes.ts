// The mask stages of Crockett et al. (2009), sixteen pixels at a time. Masks hold 0, 1, or 2 for invalid.
// A row's last vector overhangs into the next row, which is written afterwards, or into the guard bytes.

/** 1 where a value is below its limit, 2 where it is NaN, for four pixels. */
function classify(values: usize, limits: usize): v128 {
  const four = v128.load(values);
  const dark = v128.and(f32x4.lt(four, v128.load(limits)), i32x4.splat(1));
  return v128.or(dark, v128.and(f32x4.ne(four, four), i32x4.splat(2)));
}

/** Classifies one row against a row of limits, and clears the sixteen bytes after it. */
export function markDark(image: usize, limits: usize, width: i32, out: usize): void {
  for (let x = 0; x < width; x += 16) {
    const values = image + (x << 2);
    const at = limits + (x << 2);
    const low = i16x8.narrow_i32x4_s(classify(values, at), classify(values + 16, at + 16));
    const high = i16x8.narrow_i32x4_s(classify(values + 32, at + 32), classify(values + 48, at + 48));
    v128.store(out + x, i8x16.narrow_i16x8_s(low, high));
  }
  v128.store(out + width, i8x16.splat(0));
}

function darkAmongThree(at: usize): v128 {
  const one = i8x16.splat(1);
  const sides = i8x16.add(v128.and(v128.load(at - 1), one), v128.and(v128.load(at + 1), one));
  return i8x16.add(sides, v128.and(v128.load(at), one));
}

/** Keeps the dark pixels with enough dark neighbours. `dark` has a clear or true margin all round. */
export function dropLonePixels(
  dark: usize,
  stride: i32,
  width: i32,
  rows: i32,
  neighbours: i32,
  out: usize,
): void {
  const least = i8x16.splat(<i8>neighbours);
  const invalid = i8x16.splat(2);
  for (let y = 0; y < rows; y++) {
    for (let x = 0; x < width; x += 16) {
      const at = dark + y * stride + x;
      const withSelf = i8x16.add(
        i8x16.add(darkAmongThree(at - stride), darkAmongThree(at + stride)),
        darkAmongThree(at),
      );
      v128.store(out + y * width + x, v128.and(v128.load(at), v128.or(i8x16.gt_s(withSelf, least), invalid)));
    }
  }
}

export function invert(mask: usize, length: i32): void {
  const one = i8x16.splat(1);
  const invalid = i8x16.splat(2);
  for (let i = 0; i < length; i += 16) {
    const values = v128.load(mask + i);
    v128.store(mask + i, v128.xor(values, v128.andnot(one, i8x16.eq(values, invalid))));
  }
}

/** Copies rows into a layout with a wider stride. */
export function spreadRows(from: usize, width: i32, rows: i32, to: usize, stride: i32): void {
  for (let y = 0; y < rows; y++) memory.copy(to + y * stride, from + y * width, width);
}

/** Keeps the set pixels that have a lane in reach all four ways. `lanes` has a margin of `radius` all round. */
export function compass(
  mask: usize,
  lanes: usize,
  stride: i32,
  width: i32,
  rows: i32,
  radius: i32,
  out: usize,
): void {
  const invalid = i8x16.splat(2);
  for (let y = 0; y < rows; y++) {
    for (let x = 0; x < width; x += 16) {
      const at = lanes + y * stride + x;
      let west = i8x16.splat(0);
      let east = west;
      let south = west;
      let north = west;
      for (let step = 1; step <= radius; step++) {
        west = v128.or(west, v128.load(at - step));
        east = v128.or(east, v128.load(at + step));
        south = v128.or(south, v128.load(at - step * stride));
        north = v128.or(north, v128.load(at + step * stride));
      }
      // Only the lowest bit means lane, so invalid pixels do not count.
      const enclosed = v128.and(v128.and(west, east), v128.and(south, north));
      v128.store(out + y * width + x, v128.and(v128.load(mask + y * width + x), v128.or(enclosed, invalid)));
    }
  }
}
