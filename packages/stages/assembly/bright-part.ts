// The work of src/segment/shrink.ts on one object.

/**
 * Moves to the front of `pixels` those from `cut` of the way between their least and greatest value upwards, and
 * returns their count. Writes their centroid as two f64.
 */
export function keepBrightPart(
  pixels: usize,
  count: i32,
  image: usize,
  width: u32,
  cut: f64,
  centroid: usize,
): i32 {
  let least = f32x4.splat(Infinity);
  let greatest = f32x4.splat(-Infinity);
  for (let i = 0; i < count; i++) {
    // Unlike the scalar instructions, these pass over NaN and do not branch.
    const value = v128.load32_splat(image + (load<u32>(pixels + (i << 2)) << 2));
    least = f32x4.pmin(least, value);
    greatest = f32x4.pmax(greatest, value);
  }
  const low = <f64>f32x4.extract_lane(least, 0);
  const high = <f64>f32x4.extract_lane(greatest, 0);
  const level = min(high, low + cut * (high - low));
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const at = load<u32>(pixels + (i << 2));
    store<u32>(pixels + (kept << 2), at);
    kept += <i32>(<f64>load<f32>(image + (at << 2)) >= level);
  }
  let sumX: i64 = 0;
  let sumY: i64 = 0;
  for (let i = 0; i < kept; i++) {
    const at = load<u32>(pixels + (i << 2));
    const y = at / width;
    sumX += at - y * width;
    sumY += y;
  }
  store<f64>(centroid, <f64>sumX / kept);
  store<f64>(centroid, <f64>sumY / kept, 8);
  return kept;
}
