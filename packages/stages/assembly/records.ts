// Writes the records of the peaks that stand out from their surroundings. records.ts describes their fields.
// The planes have a border of NaN, so no access is checked.

const RECORD: usize = 96;
// The surroundings of a cell: mean, spread, detail, sharpness, grain and ripple.
const CELL: usize = 24;
// A background more than this many spreads above the mean is no lane. Over one more spread, the least height rises.
const LANE_LEVEL = -0.4;

let fine: usize;
let smooth: usize;
let stride: i32;
let cells: usize;
let columns: i32;
let rows: i32;
let cellsPerColumn: f64;
let cellsPerRow: f64;

export function setBand(fineAt: usize, smoothAt: usize, rowStride: i32): void {
  fine = fineAt;
  smooth = smoothAt;
  stride = rowStride;
}

export function setSurroundings(cellsAt: usize, across: i32, down: i32, width: i32, height: i32): void {
  cells = cellsAt;
  columns = across;
  rows = down;
  cellsPerColumn = <f64>across / width;
  cellsPerRow = <f64>down / height;
}

function valueAt(plane: usize, at: i32): f64 {
  return load<f32>(plane + (at << 2));
}

function detailAt(at: i32): f64 {
  return load<f32>(fine + (at << 2)) - load<f32>(smooth + (at << 2));
}

function sumOfThree(at: i32): f64 {
  return valueAt(fine, at - 1) + valueAt(fine, at) + valueAt(fine, at + 1);
}

function within(value: f64, least: f64, most: f64): f64 {
  return f64x2.extract_lane(
    f64x2.pmin(f64x2.pmax(f64x2.splat(value), f64x2.splat(least)), f64x2.splat(most)),
    0,
  );
}

function weighted(pair: usize, weight: f64): v128 {
  return f64x2.mul(f64x2.promote_low_f32x4(v128.load64_zero(pair)), f64x2.splat(weight));
}

/** Writes a pixel's surroundings as six f64, between those of the four nearest cells. */
function surround(x: i32, y: i32, around: usize): void {
  const u = within((<f64>x + 0.5) * cellsPerColumn - 0.5, 0, columns - 1);
  const v = within((<f64>y + 0.5) * cellsPerRow - 0.5, 0, rows - 1);
  const across = u - floor(u);
  const down = v - floor(v);
  const first = cells + CELL * (<i32>v * columns + <i32>u);
  // A cell of no weight is not read: it may be NaN, or past the edge.
  const right = across > 0 ? CELL : 0;
  const below = down > 0 ? CELL * columns : 0;
  const both = across * down;
  for (let pair: usize = 0; pair < CELL; pair += 8) {
    const at = first + pair;
    const upper = f64x2.add(weighted(at, 1 - across - (down - both)), weighted(at + right, across - both));
    const sum = f64x2.add(
      f64x2.add(upper, weighted(at + below, down - both)),
      weighted(at + below + right, both),
    );
    v128.store(around + 2 * pair, sum);
  }
}

/** The offset from a peak to the top of the parabola through it and its neighbours `step` away. */
function summit(at: i32, step: i32): f64 {
  const before = detailAt(at - step);
  const after = detailAt(at + step);
  return (0.5 * (before - after)) / (before - 2 * detailAt(at) + after);
}

/** The smooth plane near a peak. An invalid pixel counts as level with the peak. */
function smoothNear(at: i32, dx: f64, dy: f64): f64 {
  const value = valueAt(smooth, at + <i32>floor(dy + 0.5) * stride + <i32>floor(dx + 0.5));
  return isNaN(value) ? valueAt(smooth, at) : value;
}

/** Returns 1 or −1, for the brighter side of a peak along a direction. */
function brighterSide(at: i32, dx: f64, dy: f64, x: f64, y: f64): f64 {
  return <f64>(1 - 2 * <i32>(smoothNear(at, dx + x, dy + y) < smoothNear(at, dx - x, dy - y)));
}

function put(record: usize, field: usize, value: f64): void {
  store<f32>(record + (field << 2), <f32>value);
}

/** Writes all of a record but its pixel. */
function write(at: i32, rise: f64, around: usize, side: f64, coarseness: f64, record: usize): void {
  const dx = summit(at, 1);
  const dy = summit(at, stride);
  // The axes turn to the peak's shape and flip to its brighter sides. A rotated or mirrored image
  // therefore gives the same features, whatever the network's weights.
  const up = at - stride;
  const down = at + stride;
  const anisotropy =
    valueAt(smooth, at - 1) + valueAt(smooth, at + 1) - (valueAt(smooth, up) + valueAt(smooth, down));
  const rising = valueAt(smooth, down + 1) + valueAt(smooth, up - 1);
  const twist = (rising - (valueAt(smooth, down - 1) + valueAt(smooth, up + 1))) / 2;
  const length = sqrt(anisotropy * anisotropy + twist * twist);
  const doubled = length > 0 ? within(anisotropy / length, -1, 1) : 1;
  const cos = sqrt(0.5 + 0.5 * doubled);
  const sin = sqrt(0.5 - 0.5 * doubled) * <f64>(1 - 2 * <i32>(twist < 0));
  const along = brighterSide(at, dx, dy, side * cos, side * sin);
  const across = brighterSide(at, dx, dy, -side * sin, side * cos);
  const alongX = along * cos;
  const alongY = along * sin;
  const acrossX = -across * sin;
  const acrossY = across * cos;
  const spread = load<f64>(around, 8);
  put(record, 2, dx);
  put(record, 3, dy);
  put(record, 4, alongX);
  put(record, 5, alongY);
  put(record, 6, acrossX);
  put(record, 7, acrossY);
  put(record, 8, load<f64>(around));
  put(record, 9, 1 / spread);

  const sides = valueAt(fine, at - 1) + valueAt(fine, at + 1) + (valueAt(fine, up) + valueAt(fine, down));
  put(record, 12, 3 * load<f64>(around, 24) + 5);
  put(record, 13, 5 * load<f64>(around, 32));
  put(record, 14, 2 * load<f64>(around, 40));
  put(record, 15, coarseness);
  put(record, 16, 5 * sqrt(sqrt(rise / load<f64>(around, 16))) - 7);
  put(record, 17, 3 * sqrt(rise / spread) - 2);
  put(record, 18, within((4 * valueAt(fine, at) - sides) / rise, 0, 8) - 2);
  put(record, 19, within((4 * length) / rise, 0, 4) - 1);
  // Interpolation blurs a peak between pixels and pulls it to their centres. These let the network undo both.
  const pullX = 16 * dx * (0.5 - abs(dx));
  const pullY = 16 * dy * (0.5 - abs(dy));
  put(record, 20, pullX * alongX + pullY * alongY);
  put(record, 21, pullX * acrossX + pullY * acrossY);
  put(record, 22, 12 * (dx * alongX * dx * alongX + dy * alongY * dy * alongY) - 1);
  put(record, 23, 12 * (dx * acrossX * dx * acrossX + dy * acrossY * dy * acrossY) - 1);
}

/**
 * Keeps, in place, the peaks that may reach `height` in units of their surroundings' detail, and returns their
 * count. The nearest cell's is within a few percent of that. `top` is the planes' row at which the band begins.
 */
export function dropLowPeaks(peaks: usize, count: i32, top: i32, height: f64): i32 {
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const at = load<i32>(peaks + (i << 2));
    const line = at / stride;
    const row = <i32>((<f64>(top + line) + 0.5) * cellsPerRow);
    const column = <i32>((<f64>(at - line * stride) + 0.5) * cellsPerColumn);
    const detail = <f64>load<f32>(cells + CELL * (row * columns + column), 8);
    store<i32>(peaks + (kept << 2), at);
    kept += <i32>!(detailAt(at) < 0.85 * height * detail);
  }
  return kept;
}

/**
 * Records the peaks that reach `height`, and up to `extraHeight` more on a bright background, and returns their count.
 * None has an invalid neighbour. `side` is how far out their brighter sides are judged. `around` has room for six f64.
 */
export function recordPeaks(
  peaks: usize,
  count: i32,
  top: i32,
  height: f64,
  extraHeight: f64,
  side: f64,
  coarseness: f64,
  around: usize,
  records: usize,
): i32 {
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const at = load<i32>(peaks + (i << 2));
    const line = at / stride;
    const column = at - line * stride;
    surround(column, top + line, around);
    const rise = valueAt(fine, at) - valueAt(smooth, at);
    const background = within(
      (valueAt(smooth, at) - load<f64>(around)) / load<f64>(around, 8) - LANE_LEVEL,
      0,
      1,
    );
    if (!(rise > (height + extraHeight * background) * load<f64>(around, 16))) continue;
    // Rounding errors in a constant area are no peaks.
    if (!(rise > 1e-5 * abs(valueAt(fine, at)) && isFinite(load<f64>(around, 24) + load<f64>(around, 32))))
      continue;
    if (isNaN(sumOfThree(at - stride) + sumOfThree(at) + sumOfThree(at + stride))) continue;
    const record = records + RECORD * kept++;
    put(record, 0, column);
    put(record, 1, top + line);
    write(at, rise, around, side, coarseness, record);
  }
  return kept;
}
