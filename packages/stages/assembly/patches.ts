// Finds peaks and samples the image round them. Planes have a border of NaN, so no access is checked.

/** `count` is a multiple of eight. */
export function hasInvalid(values: usize, count: i32): bool {
  let valid = i32x4.splat(-1);
  for (let at = values; at < values + <usize>(count << 2); at += 32) {
    const first = v128.load(at);
    const second = v128.load(at, 16);
    valid = v128.and(valid, v128.and(f32x4.eq(first, first), f32x4.eq(second, second)));
  }
  return !i32x4.all_true(valid);
}

/** Moves `count` adjoining rows apart to `stride`, in place, with NaN between them. */
export function padRows(rows: usize, count: i32, width: i32, stride: i32): void {
  for (let row = count - 1; row >= 0; row--) {
    const start = rows + ((row * stride) << 2);
    memory.copy(start, rows + ((row * width) << 2), width << 2);
    // Four bytes with every bit set are a NaN.
    memory.fill(start + (width << 2), 0xff, (stride - width) << 2);
  }
}

/**
 * For each pixel of some rows of fine − smooth, writes to `uphill` which of the 3 × 3 round it is the highest, from 0 to
 * 8 by rows; of equals the first. It lists the valid pixels that are highest themselves in `found`, counting from
 * `first`, and returns their count. `flags` has room for a byte for every four pixels.
 */
export function findPeaks(
  fine: usize,
  smooth: usize,
  stride: i32,
  first: i32,
  width: i32,
  rows: i32,
  uphill: usize,
  flags: usize,
  found: usize,
): i32 {
  const line = <usize>(stride << 2);
  const flagBytes = (rows * stride) >> 2;
  const lowest = f32x4.splat(-Infinity);
  const three = i32x4.splat(3);
  const middle = i32x4.splat(4);
  memory.fill(flags, 0, flagBytes + 8);
  // Going down four columns, each row's highest serves three pixels. The leftmost go last, and undo the overhang.
  for (let x = (width - 1) & ~3; x >= 0; x -= 4) {
    let upper = lowest;
    let level = lowest;
    let upperWay = three;
    let levelWay = three;
    let at = <usize>((first - stride + x - 1) << 2);
    for (let y = -2; y < rows; y++, at += line) {
      const left = f32x4.pmax(lowest, f32x4.sub(v128.load(fine + at), v128.load(smooth + at)));
      const centre = f32x4.sub(v128.load(fine + at, 4), v128.load(smooth + at, 4));
      const right = f32x4.sub(v128.load(fine + at, 8), v128.load(smooth + at, 8));
      const pair = f32x4.pmax(left, centre);
      const lower = f32x4.pmax(pair, right);
      // A comparison gives −1, so the ways are negative here, and the latest that is higher is the least.
      const isRight = f32x4.gt(right, pair);
      const lowerWay = i32x4.min_s(f32x4.gt(centre, left), i32x4.add(isRight, isRight));
      if (y >= 0) {
        const two = f32x4.pmax(upper, level);
        let way = i32x4.min_s(upperWay, v128.and(levelWay, f32x4.gt(level, upper)));
        way = i32x4.min_s(way, v128.and(i32x4.sub(i32x4.sub(lowerWay, three), three), f32x4.gt(lower, two)));
        way = i32x4.abs(way);
        store<u8>(flags + ((y * stride + x) >> 2), i32x4.bitmask(i32x4.eq(way, middle)));
        way = v128.or(way, v128.and(middle, f32x4.eq(f32x4.pmax(two, lower), lowest)));
        const halves = i16x8.narrow_i32x4_s(way, way);
        v128.store32_lane(uphill + (y * width + x), i8x16.narrow_i16x8_s(halves, halves), 0);
      }
      upper = level;
      upperWay = i32x4.add(levelWay, three);
      level = lower;
      levelWay = i32x4.sub(lowerWay, three);
    }
  }
  let count = 0;
  for (let byte = 0; byte < flagBytes; byte += 8) {
    for (let bits = load<u64>(flags + byte); bits; bits &= bits - 1) {
      const bit = <i32>ctz(bits);
      store<i32>(found + (count++ << 2), first + ((byte + (bit >> 3)) << 2) + (bit & 7));
    }
  }
  return count;
}

// A peak's record, in bytes. records.ts describes it.
const RECORD: usize = 96;
const CONTEXT_FEATURES: usize = 48;

/**
 * Writes a row of features for each record: its context features, and then `count` samples, a multiple of four. Sample i
 * lies `us[i]` along the peak and `vs[i]` across it, in the plane whose row `firstRow` is at `planes[i]`. A value s is stored as z /
 * √(1 + |z| / 4), where z = (s − mean) × gain, which compresses the brightest. An invalid one is stored as 0. `work` has
 * room for three values a sample.
 */
export function describePeaks(
  records: usize,
  peaks: i32,
  stride: i32,
  firstRow: i32,
  us: usize,
  vs: usize,
  planes: usize,
  count: i32,
  work: usize,
  target: usize,
): void {
  const line = <usize>(stride << 2);
  const rowLength = f32x4.splat(<f32>stride);
  // Adding 1.5 × 2²³ leaves a whole number in a float's low bits, which is quicker than converting it.
  const magic = f32x4.splat(12582912);
  for (let record = records; record < records + <usize>peaks * RECORD; record += RECORD) {
    for (let at = CONTEXT_FEATURES; at < RECORD; at += 16, target += 16)
      v128.store(target, v128.load(record + at));
    const origin = i32x4.splat(<i32>load<f32>(record) + (<i32>load<f32>(record, 4) - firstRow) * stride);
    // There are three short loops, because the processor cannot overlap the turns of one long one.
    for (let i = 0; i < count << 2; i += 16) {
      const u = v128.load(us + i);
      const v = v128.load(vs + i);
      const xs = f32x4.add(
        v128.load32_splat(record, 8),
        f32x4.add(f32x4.mul(u, v128.load32_splat(record, 16)), f32x4.mul(v, v128.load32_splat(record, 24))),
      );
      const ys = f32x4.add(
        v128.load32_splat(record, 12),
        f32x4.add(f32x4.mul(u, v128.load32_splat(record, 20)), f32x4.mul(v, v128.load32_splat(record, 28))),
      );
      const left = f32x4.floor(xs);
      const top = f32x4.floor(ys);
      const index = i32x4.sub(f32x4.add(f32x4.add(left, f32x4.mul(top, rowLength)), magic), magic);
      const at = i32x4.add(v128.load(planes + i), i32x4.shl(i32x4.add(origin, index), 2));
      v128.store(work + 3 * i, at);
      v128.store(work + 3 * i, f32x4.sub(xs, left), 16);
      v128.store(work + 3 * i, f32x4.sub(ys, top), 32);
    }
    for (let i = 0, from = work; i < count << 2; i += 16, from += 48) {
      const p = load<usize>(from);
      const q = load<usize>(from, 4);
      const r = load<usize>(from, 8);
      const s = load<usize>(from, 12);
      const across = v128.load(from, 16);
      const upper = between(p, q, r, s, across);
      const lower = between(p + line, q + line, r + line, s + line, across);
      v128.store(target + i, f32x4.add(upper, f32x4.mul(v128.load(from, 32), f32x4.sub(lower, upper))));
    }
    for (let i = 0; i < count; i += 4, target += 16) {
      const sample = v128.load(target);
      const z = f32x4.mul(f32x4.sub(sample, v128.load32_splat(record, 32)), v128.load32_splat(record, 36));
      const compressed = f32x4.div(
        z,
        f32x4.sqrt(f32x4.add(f32x4.splat(1), f32x4.mul(f32x4.abs(z), f32x4.splat(0.25)))),
      );
      v128.store(target, v128.and(compressed, f32x4.eq(compressed, compressed)));
    }
  }
}

/** For four addresses, the value that lies `across` of the way to the next pixel. */
function between(p: usize, q: usize, r: usize, s: usize, across: v128): v128 {
  const a = v128.load64_lane(q, v128.load64_zero(p), 1);
  const b = v128.load64_lane(s, v128.load64_zero(r), 1);
  const first = f32x4.shuffle(a, b, 0, 2, 4, 6);
  return f32x4.add(first, f32x4.mul(across, f32x4.sub(f32x4.shuffle(a, b, 1, 3, 5, 7), first)));
}
