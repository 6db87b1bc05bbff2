export interface Quantization {
  readonly scale: number;
  readonly zero: number;
  readonly blank: number | undefined;
  /** 0 for none, else the number in SUBTRACTIVE_DITHER_n. */
  readonly dither: number;
  /** The tile's row from 0, plus ZDITHER0, minus 1. */
  readonly seed: number;
}

const RANDOM_COUNT = 10_000;
/** SUBTRACTIVE_DITHER_2 keeps exact zeros under this value. */
const EXACT_ZERO = -2_147_483_646;
let randoms: Float32Array | undefined;

/** The Park-Miller sequence that the FITS Standard prescribes, in single precision as CFITSIO holds it. */
function ditherSequence(): Float32Array {
  const modulus = 2_147_483_647;
  let state = 1;
  return Float32Array.from({ length: RANDOM_COUNT }, () => (state = (16_807 * state) % modulus) / modulus);
}

/** Restores the floating-point pixels of one tile. */
export function dequantize(stored: ArrayLike<number>, quantization: Quantization, into: Float32Array): void {
  const { scale, zero, dither } = quantization;
  const blank = quantization.blank ?? NaN;
  if (dither === 0) {
    for (let i = 0; i < into.length; i++) into[i] = stored[i] === blank ? NaN : stored[i] * scale + zero;
    return;
  }
  const random = (randoms ??= ditherSequence());
  const exactZero = dither === 2 ? EXACT_ZERO : NaN;
  for (let i = 0, seed = quantization.seed + RANDOM_COUNT; i < into.length; seed++) {
    let next = Math.trunc(random[seed % RANDOM_COUNT] * 500);
    for (const end = Math.min(into.length, i + RANDOM_COUNT - next); i < end; i++, next++) {
      const value = stored[i];
      if (value === blank) into[i] = NaN;
      else into[i] = value === exactZero ? 0 : (value - random[next] + 0.5) * scale + zero;
    }
  }
}
