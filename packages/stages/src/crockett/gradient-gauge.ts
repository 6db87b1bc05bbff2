import { UserError, type Image } from '@mbptrack/core/plugin';
import { directionsEvery, steepestStep, type Direction } from '../kernels/line-gradient.js';
import { tileAt, tileStatistics, wholeFrame, type Moments, type Tiles } from '../kernels/tiles.js';

// Below this fraction of its own spread, or of the frame's mean, a mean is too near zero to divide by.
const NEAR_ZERO = 0.01;

/** Measures gradients in one frame, as fractions of the local tile's mean per pixel. */
export class GradientGauge {
  readonly directions: readonly Direction[];
  private readonly tiles: Tiles;
  private readonly frame: Moments;
  private readonly samples: number;

  constructor(
    private readonly image: Image,
    params: { readonly length: number; readonly step: number; readonly tile: number },
  ) {
    this.directions = directionsEvery(params.step);
    this.tiles = tileStatistics(image, params.tile);
    this.frame = wholeFrame(this.tiles);
    this.samples = Math.round(params.length);
  }

  /** The frame's σ over its mean. */
  contrast(): number {
    const { mean, sigma } = this.frame;
    if (mean > NEAR_ZERO * sigma) return sigma / mean;
    throw new UserError(
      "the image's mean is near or below zero, so gradients cannot be taken relative to it. " +
        'For signed data, use crockett2009-magnetogram or crockett2009-dopplergram.',
    );
  }

  /** The mean to divide by at a position; NaN where that is too near zero. */
  meanAt(x: number, y: number): number {
    const { mean, sigma } = tileAt(this.tiles, x, y);
    return mean > NEAR_ZERO * Math.max(sigma, this.frame.mean) ? mean : NaN;
  }

  along(direction: Direction, x: number, y: number): number {
    return steepestStep(this.image, x, y, direction, this.samples) / this.meanAt(x, y);
  }
}
