// The distribution of speeds less noise, by Richardson-Lucy deconvolution (Richardson 1972; Lucy 1974).
// A vector of true length r with Gaussian noise on each axis has a measured length that follows Rice's distribution.
// In go the measured lengths and the noise, and out come the true lengths with their shares.
import type { Distribution } from '../shared/distribution.js';

export interface Share {
  readonly value: number;
  readonly share: number;
}

const BINS = 160;
/** More rounds would sharpen the sample's scatter into peaks. */
const ROUNDS = 25;

/** exp(−x) I₀(x), by the series and then by its asymptotic form. It is good to a thousandth. */
function scaledBessel(x: number): number {
  if (x > 12) return (1 + 1 / (8 * x)) / Math.sqrt(2 * Math.PI * x);
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-5 * sum; k++) sum += term *= (x * x) / (4 * k * k);
  return sum * Math.exp(-x);
}

/** Rice's density, up to a factor that is the same for every `seen`. */
function riceDensity(seen: number, real: number, noise: number): number {
  const offset = (seen - real) / noise;
  return Math.abs(offset) > 6
    ? 0
    : seen * Math.exp(-(offset ** 2) / 2) * scaledBessel((seen * real) / noise ** 2);
}

/** Three-point Gauss-Hermite quadrature of a log-normal noise level with the given rms. */
function noiseLevels(rms: number, spread: number): Share[] {
  const levels = [-1, 0, 1].map((node) => ({
    value: Math.exp(node * Math.sqrt(3) * spread),
    share: node ? 1 / 6 : 2 / 3,
  }));
  return withRms(levels, rms);
}

export function withRms(shares: readonly Share[], rms: number): Share[] {
  const factor = rms / Math.sqrt(shares.reduce((sum, { value, share }) => sum + share * value ** 2, 0));
  return shares.map(({ value, share }) => ({ value: value * factor, share }));
}

/** `noise` is the rms on each axis, and `spread` the σ of its logarithm among the vectors. */
export function deconvolveLengths(lengths: Distribution, noise: number, spread: number): Share[] {
  const measured = lengths.bins().map(({ value, count }) => ({ value, share: count / lengths.count }));
  const width = (2 * lengths.quantile(0.99)) / BINS;
  // Noise that is narrower than a bin changes nothing that could be seen.
  if (!(noise > width / 2 && width > 0)) return measured;
  const observed = new Float64Array(BINS);
  for (const { value, share } of measured)
    if (value < BINS * width) observed[Math.floor(value / width)] += share;
  const values = observed.map((_, bin) => (bin + 0.5) * width);
  const [noises, densities] = [noiseLevels(noise, spread), new Float64Array(BINS)];
  const kernels = Array.from(values, (real) => {
    const kernel = new Float64Array(BINS);
    for (const { value, share } of noises) {
      let total = 0;
      for (let seen = 0; seen < BINS; seen++)
        total += densities[seen] = riceDensity(values[seen], real, value);
      for (let seen = 0; seen < BINS; seen++) kernel[seen] += (share * densities[seen]) / total;
    }
    return kernel;
  });
  // A start that is even over the plane has none of the sample's scatter.
  let shares = values.slice();
  for (let round = 0; round < ROUNDS; round++) {
    const expected = new Float64Array(BINS);
    for (let real = 0; real < BINS; real++)
      for (let seen = 0; seen < BINS; seen++) expected[seen] += shares[real] * kernels[real][seen];
    const ratios = observed.map((share, seen) => share && share / expected[seen]);
    shares = shares.map((share, real) => {
      let factor = 0;
      for (let seen = 0; seen < BINS; seen++) factor += kernels[real][seen] * ratios[seen];
      return share * factor;
    });
  }
  const beyond = measured.filter(({ value }) => value >= BINS * width);
  return [...Array.from(values, (value, bin) => ({ value, share: shares[bin] })), ...beyond];
}
