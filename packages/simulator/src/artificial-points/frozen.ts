// A frozen Sun made of the user's frames: one frame held still, under the series' own noise, image motion and changes of
// blur. The noise is that frame less the mean of its two neighbours, after registration.
import { Alignment, type Image, type Position, type Steadying } from '@mbptrack/core';
import { gaussianBlur, sampleBilinear } from '@mbptrack/kernels';
import { Random } from '../random.js';
import { Resampler } from '../resample.js';
import type { Raster } from './background.js';

export interface Frozen {
  /** The frame that is held still, by its offset in the run, its repaired pixels less their noise, and a sample of that noise. */
  readonly offset: number;
  readonly still: Float32Array;
  readonly noise: Float32Array;
  /** The σ of each frame's blur in pixels. */
  readonly blurs: ReadonlyMap<number, number>;
  /** The jitter and the distortion of successive frames. They repeat if the control is longer. */
  readonly motions: readonly Pick<Alignment, 'rigid' | 'warp'>[];
}

interface Held extends Raster {
  readonly offset: number;
  readonly steady: Steadying;
  readonly sharpness: number;
}

/** The variance of the difference over that of one frame's noise. Interpolation smooths the neighbours a little. */
const DIFFERENCE_VARIANCE = 1.4;
/** Changes on larger scales than this are the Sun's or the sky's. */
const NOISE_SCALE_PX = 3;

/** Keeps the three successive frames whose seeing is best and steadiest. */
export class NoiseSample {
  private recent: Held[] = [];
  private best = { score: -Infinity, frames: [] as Held[] };

  add(frame: Held): void {
    const frames = [...this.recent.slice(-2), { ...frame, data: frame.data.slice() }];
    this.recent = frames;
    if (frames.length < 3 || frame.offset - frames[0].offset > 2) return;
    const sharpness = frames.map((held) => held.sharpness);
    const score = 2 * Math.min(...sharpness) - Math.max(...sharpness);
    if (score > this.best.score) this.best = { score, frames };
  }

  measure(): Pick<Frozen, 'offset' | 'still' | 'noise'> | undefined {
    if (this.best.frames.length === 0) return undefined;
    const [before, { data, width, height, steady, offset }, after] = this.best.frames;
    const blurred = (values: Float32Array, sigma: number): Float32Array =>
      gaussianBlur(values, width, height, sigma);
    const mean = data.map((_, at) => {
      const onSun = steady.toSteady(at % width, Math.floor(at / width));
      const valueIn = (held: Held): number => {
        const { x, y } = held.steady.fromSteady(onSun.x, onSun.y);
        return sampleBilinear(held.data, width, height, x, y);
      };
      return (valueIn(before) + valueIn(after)) / 2;
    });
    const difference = data.map((value, at) => value - mean[at]);
    const [slow, fine, coarse] = [blurred(difference, NOISE_SCALE_PX), blurred(mean, 1), blurred(mean, 2)];
    const noise = difference.map((value, at) => value - slow[at] || 0);
    // A change of blur leaves a copy of the fine structure in the difference, which least squares takes out.
    const detail = fine.map((value, at) => value - coarse[at] || 0);
    const product = (other: Float32Array): number =>
      detail.reduce((sum, value, at) => sum + value * other[at], 0);
    const gain = product(noise) / product(detail) || 0;
    const sample = noise.map((value, at) => (value - gain * detail[at]) / Math.sqrt(DIFFERENCE_VARIANCE));
    const still = data.map((value, at) => value - sample[at] / Math.sqrt(DIFFERENCE_VARIANCE));
    return { offset, still, noise: sample };
  }
}

/** Takes out the drift and the rotation, which would carry objects out of the field. */
export function withoutDrift(alignments: readonly Alignment[], { x, y }: Position): Frozen['motions'] {
  const shifts = alignments.map((alignment) => alignment.shiftOf(x, y));
  const [first, last] = [shifts[0], shifts[shifts.length - 1]];
  const jitter = (axis: keyof Position, i: number): number =>
    shifts[i][axis] - first[axis] - ((last[axis] - first[axis]) * i) / (shifts.length - 1);
  return alignments.map(({ warp }, i) => ({
    rigid: { dx: jitter('x', i), dy: jitter('y', i), rotation: 0 },
    warp,
  }));
}

/** Makes the still frame into a frame of the frozen series. The noise goes to a new place each time. A channel only moves. */
export function freeze(
  { data, shape: [height, width] }: Image,
  { still, noise, blurs, motions }: Frozen,
  frame: number,
  isChannel = false,
): void {
  // A hot pixel that moved with the image would pass for a point, so the repaired frame is used.
  if (!isChannel) data.set(still.map((value, at) => (Number.isNaN(value) ? data[at] : value)));
  const { rigid, warp } = motions[frame % motions.length];
  const alignment = new Alignment(rigid, warp);
  const field = { width, height, scaleKm: NaN };
  const moved = new Resampler(field, field, (column, row) => {
    const { x, y } = alignment.toSteady(column, row);
    return [x, y];
  });
  data.set(moved.cubic(data));
  if (isChannel) return;
  const sigma = blurs.get(frame) ?? 0;
  if (sigma > 0) data.set(gaussianBlur(data, width, height, sigma));
  const random = new Random(frame);
  const [shift, sign] = [Math.floor(random.uniform(0, data.length)), Math.sign(random.uniform(-1, 1))];
  for (let at = 0; at < data.length; at++) data[at] += sign * noise[(at + shift) % data.length];
}
