// Destriping by median ratios. It takes frames of intensity and gives the gain of each column and row. Along a
// whole line the Sun averages out of the ratio to the next line, and an error of the flat field does not.
import type { Image } from '@mbptrack/core/plugin';
import { gaussianBlur, median, robustSigma } from '@mbptrack/kernels';
import { frameStatistics } from './outliers.js';

/** In a shorter line the Sun does not average out. */
const LEAST_LENGTH = 48;
/** Darker pixels, as a share of the frame's level, are left out. */
const DARK = 0.25;
/** One line counts from this step in the logarithm of the gain, and from so many σ of the other steps. */
const JUMP = { least: 0.02, sigmas: 6 };
/** Gains that scatter from line to line count from this rms. */
const LEAST_SCATTER = 0.005;
/** Changes of gain that are wider than this σ, in lines, cannot be told from the Sun's. */
const SMOOTH_LINES = 3;
/** A line this far off is hot or stuck, so it is replaced and not scaled. */
const BROKEN = 0.15;

interface Stripes {
  /** The factor for each line, or none where all are sound. */
  readonly factors: number[];
  readonly broken: number[];
}

/** Divides the pixel `across` further on by each `step`th pixel. A pair with a pixel at or under `least` gives NaN. */
function fillRatios(
  ratios: Float64Array,
  data: Float32Array,
  across: number,
  step: number,
  least: number,
): void {
  for (let i = 0, at = 0; i < ratios.length; i++, at += step)
    ratios[i] = data[at] > least && data[at + across] > least ? data[at + across] / data[at] : NaN;
}

/**
 * The median log ratio of each line to the one before, from about `samples` pixels: for the columns in the upper
 * and lower halves of the frame, then for the rows in the left and right halves. `phase` varies the pixels.
 */
export function lineSteps(
  data: Float32Array,
  width: number,
  level: number,
  samples: number,
  phase = 0,
): number[] {
  const height = data.length / width;
  const steps: number[] = [];
  for (const [lines, across, length, along] of [
    [width, 1, height, width],
    [height, width, width, 1],
  ]) {
    const stride = Math.ceil(length / 2 / samples);
    const ratios = new Float64Array(length < LEAST_LENGTH ? 0 : Math.floor(length / 2 / stride));
    for (const start of [0, length >> 1]) {
      const first = (start + (phase % stride)) * along;
      steps.push(0);
      for (let line = 1; line < lines; line++) {
        fillRatios(ratios, data.subarray(first + (line - 1) * across), across, stride * along, DARK * level);
        steps.push(Math.log(median(ratios)) || 0);
      }
    }
  }
  return steps;
}

const lessLocalMedian = (values: readonly number[], radius: number): number[] =>
  values.map((value, i) => value - median(values.slice(Math.max(0, i - radius), i + radius + 1)));

function cumulative(steps: readonly number[]): number[] {
  let sum = 0;
  return steps.map((step) => (sum += step));
}

/** The rms of the gains that both halves share. The fourth difference of their profile passes little of the Sun. */
function sharedScatter(halves: readonly number[][]): number {
  const [a, b] = halves.map((steps) =>
    steps.slice(3).map((step, i) => step - 3 * steps[i + 2] + 3 * steps[i + 1] - steps[i]),
  );
  const [shared, differing] = [1, -1].map((sign) =>
    robustSigma(
      a.map((value, i) => (value + sign * b[i]) / 2),
      0,
    ),
  );
  // That difference multiplies the variance of independent gains by 70.
  return shared > 2 * differing ? shared / Math.sqrt(70) : 0;
}

function stripesAlong(steps: readonly number[]): Stripes {
  const halves = [steps.slice(0, steps.length / 2), steps.slice(steps.length / 2)];
  const [a, b] = halves.map((half) => lessLocalMedian(half, 2));
  const scatter = sharedScatter(halves);
  const least = Math.max(JUMP.least, JUMP.sigmas * Math.max(robustSigma(a, 0), 2 * scatter));
  const jumps = a.map((first, i) =>
    first * b[i] > 0 && Math.min(Math.abs(first), Math.abs(b[i])) > least ? (first + b[i]) / 2 : 0,
  );
  let gains = cumulative(jumps);
  const offsets = lessLocalMedian(gains, 4);
  const broken = [...offsets.keys()].filter((line) => Math.abs(offsets[line]) > BROKEN);
  if (scatter > LEAST_SCATTER) {
    const profile = Float32Array.from(
      cumulative(jumps.map((jump, i) => (halves[0][i] + halves[1][i]) / 2 - jump)),
    );
    const smooth = gaussianBlur(profile, profile.length, 1, SMOOTH_LINES);
    gains = gains.map((gain, line) => gain + profile[line] - smooth[line]);
  }
  const usual = median(gains);
  return {
    factors: gains.some(Boolean) ? gains.map((gain) => Number(Math.exp(usual - gain).toFixed(4))) : [],
    broken,
  };
}

/** The stripes of the columns and of the rows, from the `lineSteps` of one or more frames. */
export function findStripes(
  frames: readonly (readonly number[])[],
  width: number,
  height: number,
): Stripes[] {
  const steps =
    frames.length === 1
      ? frames[0]
      : Array.from({ length: 2 * (width + height) }, (_, i) => median(frames.map((frame) => frame[i])));
  return [steps.slice(0, 2 * width), steps.slice(2 * width)].map(stripesAlong);
}

/** Finds the stripes from one frame alone, which needs more of its pixels. */
export function stripesIn({ data, shape: [height, width] }: Image): Stripes[] {
  return findStripes([lineSteps(data, width, frameStatistics(data, width, false).level, 160)], width, height);
}

/** The columns, then the rows, that hold one value throughout while the lines near them do not. */
export function stuckLines(image: Image): number[][] {
  return [image.transpose(1, 0), image].map((view) => {
    const [lines, length] = view.shape;
    const isFlat = Array.from({ length: lines }, (_, line) => {
      let at = 1;
      while (at < length && view.get(line, at) === view.get(line, 0)) at++;
      return at === length && length >= LEAST_LENGTH;
    });
    return [...isFlat.keys()].filter((line) => isFlat[line] && !isFlat[line - 2] && !isFlat[line + 2]);
  });
}

/** Scales the pixels in place. Those at the frame's highest value stay, so that saturation is still seen. */
export function removeStripes(
  data: Float32Array,
  width: number,
  columns: readonly number[],
  rows: readonly number[],
): void {
  let highest = -Infinity;
  for (let at = 0; at < data.length; at++) if (data[at] > highest) highest = data[at];
  const across = Float32Array.from({ length: width }, (_, x) => columns.at(x) ?? 1);
  for (let y = 0, at = 0; at < data.length; y++)
    for (let x = 0, row = rows.at(y) ?? 1; x < width; x++, at++)
      if (data[at] !== highest) data[at] *= across[x] * row;
}
