/**
 * Bilinear interpolation. Positions outside the frame take the nearest edge's value.
 * @example
 * sampleBilinear(Float32Array.of(0, 4, 8, 12), 2, 2, 0.25, 0.5); // → 5
 */
export function sampleBilinear(
  data: Float32Array,
  width: number,
  height: number,
  x: number,
  y: number,
): number {
  const insideX = Math.min(Math.max(x, 0), width - 1);
  const insideY = Math.min(Math.max(y, 0), height - 1);
  const left = insideX | 0;
  const top = insideY | 0;
  const across = insideX - left;
  const down = insideY - top;
  const at = top * width + left;
  // A neighbour of zero weight is not read: it may be NaN, or past the edge.
  const right = across > 0 ? 1 : 0;
  const below = down > 0 ? width : 0;
  const upper = data[at] + across * (data[at + right] - data[at]);
  const lower = data[at + below] + across * (data[at + below + right] - data[at + below]);
  return upper + down * (lower - upper);
}
