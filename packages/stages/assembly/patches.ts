// Finds peaks and samples the image round them. Planes have a border of NaN, so no access is checked.

function detailAt(fine: usize, smooth: usize, at: usize): v128 {
  return f32x4.sub(v128.load(fine + at), v128.load(smooth + at));
}

/**
 * Writes the indices, from `first` up to `end`, where fine − smooth is positive and the highest of its
 * 3 × 3 pixels. Of equal neighbours the first wins. Returns their count.
 */
export function findPeaks(fine: usize, smooth: usize, stride: i32, first: i32, end: i32, found: usize): i32 {
  const line = <usize>(stride << 2);
  let count = 0;
  for (let index = first; index < end; index += 4) {
    const at = <usize>(index << 2);
    const centre = detailAt(fine, smooth, at);
    let peak = f32x4.gt(centre, f32x4.splat(0));
    peak = v128.and(peak, f32x4.gt(centre, detailAt(fine, smooth, at - 4)));
    peak = v128.and(peak, f32x4.ge(centre, detailAt(fine, smooth, at + 4)));
    for (let side: usize = 0; side < 12; side += 4) {
      peak = v128.and(peak, f32x4.gt(centre, detailAt(fine, smooth, at - line - 4 + side)));
      peak = v128.and(peak, f32x4.ge(centre, detailAt(fine, smooth, at + line - 4 + side)));
    }
    for (let bits = i32x4.bitmask(peak); bits; bits &= bits - 1) {
      store<i32>(found + (count++ << 2), index + ctz(bits));
    }
  }
  return count;
}

/**
 * Samples bilinearly at (x, y) + u × (ux, uy) + v × (vx, vy) from the pixel at `origin`, for `count`
 * pairs of u and v, a multiple of four. A sample s is stored as z / √(1 + |z| / 4), where
 * z = (s − mean) × gain, which tames the brightest. An invalid one is stored as 0.
 */
export function samplePatch(
  origin: usize,
  stride: i32,
  us: usize,
  vs: usize,
  count: i32,
  x: f32,
  y: f32,
  ux: f32,
  uy: f32,
  vx: f32,
  vy: f32,
  mean: f32,
  gain: f32,
  target: usize,
): void {
  for (let i = 0; i < count << 2; i += 16) {
    const u = v128.load(us + i);
    const v = v128.load(vs + i);
    const xs = f32x4.add(
      f32x4.splat(x),
      f32x4.add(f32x4.mul(u, f32x4.splat(ux)), f32x4.mul(v, f32x4.splat(vx))),
    );
    const ys = f32x4.add(
      f32x4.splat(y),
      f32x4.add(f32x4.mul(u, f32x4.splat(uy)), f32x4.mul(v, f32x4.splat(vy))),
    );
    const left = f32x4.floor(xs);
    const top = f32x4.floor(ys);
    // Adding 1.5 × 2²³ leaves a whole number in a float's low bits, which is quicker than converting it.
    const magic = f32x4.splat(12582912);
    const index = f32x4.add(left, f32x4.mul(top, f32x4.splat(<f32>stride)));
    const at = i32x4.add(i32x4.splat(<i32>origin), i32x4.shl(i32x4.sub(f32x4.add(index, magic), magic), 2));
    const p = <usize>i32x4.extract_lane(at, 0);
    const q = <usize>i32x4.extract_lane(at, 1);
    const r = <usize>i32x4.extract_lane(at, 2);
    const s = <usize>i32x4.extract_lane(at, 3);
    const line = <usize>(stride << 2);
    const across = f32x4.sub(xs, left);
    let a = v128.load64_lane(q, v128.load64_zero(p), 1);
    let b = v128.load64_lane(s, v128.load64_zero(r), 1);
    let first = f32x4.shuffle(a, b, 0, 2, 4, 6);
    const upper = f32x4.add(first, f32x4.mul(across, f32x4.sub(f32x4.shuffle(a, b, 1, 3, 5, 7), first)));
    a = v128.load64_lane(q + line, v128.load64_zero(p + line), 1);
    b = v128.load64_lane(s + line, v128.load64_zero(r + line), 1);
    first = f32x4.shuffle(a, b, 0, 2, 4, 6);
    const lower = f32x4.add(first, f32x4.mul(across, f32x4.sub(f32x4.shuffle(a, b, 1, 3, 5, 7), first)));
    const sample = f32x4.add(upper, f32x4.mul(f32x4.sub(ys, top), f32x4.sub(lower, upper)));
    const z = f32x4.mul(f32x4.sub(sample, f32x4.splat(mean)), f32x4.splat(gain));
    const tamed = f32x4.div(
      z,
      f32x4.sqrt(f32x4.add(f32x4.splat(1), f32x4.mul(f32x4.abs(z), f32x4.splat(0.25)))),
    );
    v128.store(target + i, v128.and(tamed, f32x4.eq(tamed, tamed)));
  }
}
