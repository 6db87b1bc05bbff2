/** The simulated pixels. Pixel (x, y) lies at (x, y) × `scaleKm`. */
export interface Field {
  readonly width: number;
  readonly height: number;
  readonly scaleKm: number;
}

/** 0 below `low`, 1 above `high`, and smooth between. */
export function smoothStep(value: number, low: number, high: number): number {
  const t = (value - low) / (high - low);
  return t <= 0 ? 0 : t >= 1 ? 1 : t * t * (3 - 2 * t);
}

/** Interpolates a map at a position in km. Positions outside take the nearest edge's value. */
export function valueAt(map: Float32Array, field: Field, xKm: number, yKm: number): number {
  const x = Math.min(Math.max(xKm / field.scaleKm, 0), field.width - 1.001);
  const y = Math.min(Math.max(yKm / field.scaleKm, 0), field.height - 1.001);
  const [across, down] = [x % 1, y % 1];
  const at = Math.floor(y) * field.width + Math.floor(x);
  const row = (start: number): number => map[start] * (1 - across) + map[start + 1] * across;
  return row(at) * (1 - down) + row(at + field.width) * down;
}

export function meanAndDeviation(map: Float32Array): { mean: number; deviation: number } {
  let sum = 0;
  let squares = 0;
  for (let i = 0; i < map.length; i++) {
    sum += map[i];
    squares += map[i] * map[i];
  }
  const mean = sum / map.length;
  return { mean, deviation: Math.sqrt(Math.max(squares / map.length - mean * mean, 1e-12)) };
}

/** Blurs the rows and returns them transposed, so two calls blur an image. */
function blurAndTranspose(map: Float32Array, width: number, weights: Float64Array): Float32Array {
  const height = map.length / width;
  const radius = weights.length - 1;
  const padded = new Float32Array(width + 2 * radius);
  const result = new Float32Array(map.length);
  for (let y = 0; y < height; y++) {
    padded.fill(map[y * width], 0, radius).fill(map[(y + 1) * width - 1], radius + width);
    padded.set(map.subarray(y * width, (y + 1) * width), radius);
    for (let x = 0; x < width; x++) {
      const at = x + radius;
      let sum = weights[0] * padded[at];
      for (let k = 1; k <= radius; k++) sum += weights[k] * (padded[at - k] + padded[at + k]);
      result[x * height + y] = sum;
    }
  }
  return result;
}

/** A copy of the map as seen through a Gaussian point-spread function of `sigma` pixels. */
export function blurred(map: Float32Array, width: number, sigma: number): Float32Array {
  if (sigma < 0.2) return map.slice();
  const bell = Float64Array.from({ length: Math.ceil(3 * sigma) + 1 }, (_, k) =>
    Math.exp(-0.5 * (k / sigma) ** 2),
  );
  const total = 2 * bell.reduce((sum, weight) => sum + weight) - 1;
  const weights = bell.map((weight) => weight / total);
  return blurAndTranspose(blurAndTranspose(map, width, weights), map.length / width, weights);
}
