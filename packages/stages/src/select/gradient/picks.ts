import { UserError, type FrameContext, type Point } from '@mbptrack/core/plugin';
import { median } from '@mbptrack/kernels';
import type { GradientGauge } from './gauge.js';

/** The paper's calibration: the median less some σ of the gradients through picked points, all angles pooled. */
export function calibrateOnPicks(
  gauge: GradientGauge,
  picks: readonly Point[],
  sigmas: number,
  { frame, grid, fromFile, warn }: Pick<FrameContext, 'frame' | 'fromFile' | 'grid' | 'warn'>,
): { threshold: number; median: number; sigma: number; points: number } {
  const here = picks.filter((pick) => (pick.frame ?? frame.index) === frame.index && !pick.ignore);
  if (here.length === 0) {
    const elsewhere =
      picks[0]?.frame === undefined ? '' : `, or start there with --frames ${picks[0].frame}:`;
    throw new UserError(
      `the reference has no point in this, the first usable frame. Pick points in it${elsewhere}`,
    );
  }
  const inside = here
    .map(({ x, y }) => fromFile(x, y))
    .filter(({ x, y }) => x >= -0.5 && y >= -0.5 && x < grid.width - 0.5 && y < grid.height - 0.5);
  const usable = inside
    .map(({ x, y }) => gauge.directions.map((direction) => gauge.along(direction, x, y)))
    .filter((gradients) => gradients.every((value) => value > 0));
  if (usable.length === 0) {
    throw new UserError('no reference point lies on valid pixels. Give x and y in pixels of these frames.');
  }
  if (usable.length < picks.length) {
    warn(
      `${usable.length} of the ${picks.length} reference points set the gradient threshold; the others are ` +
        `ignored, not in frame ${frame.index}, or off its valid pixels.`,
    );
  }
  const pooled = usable.flat();
  const mean = pooled.reduce((sum, value) => sum + value, 0) / pooled.length;
  const sigma = Math.sqrt(pooled.reduce((sum, value) => sum + (value - mean) ** 2, 0) / pooled.length);
  const middle = median(pooled);
  const threshold = middle - sigmas * sigma;
  if (threshold <= 0)
    warn('The reference points give a gradient threshold below zero, so every candidate passes.');
  return { threshold, median: middle, sigma, points: usable.length };
}
