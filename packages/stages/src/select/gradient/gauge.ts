import { UserError, type Image } from '@mbptrack/core/plugin';
import { median } from '@mbptrack/kernels';
import { tileAt, tileStatistics, wholeFrame, type Moments, type Tiles } from '../../shared/tiles.js';
import { directionsEvery, steepestStep, type Direction } from './line-gradient.js';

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

  get hasPositiveMean(): boolean {
    return this.canDivideBy(this.frame);
  }

  /** σ over the mean, in the median tile: a sunspot or the limb would inflate that of the whole frame. */
  contrast(): number {
    const usable = this.tiles.moments.flat().filter((tile) => this.canDivideBy(tile) && tile.sigma > 0);
    if (this.hasPositiveMean) return median(usable.map(({ mean, sigma }) => sigma / mean)) || 0;
    throw new UserError(
      "the image's mean is near or below zero, so gradients cannot be taken relative to it. " +
        'For signed data, use crockett2009-magnetogram or crockett2009-dopplergram.',
    );
  }

  /** The mean to divide by at a position; NaN where that is too near zero. */
  meanAt(x: number, y: number): number {
    const tile = tileAt(this.tiles, x, y);
    return this.canDivideBy(tile) ? tile.mean : NaN;
  }

  along(direction: Direction, x: number, y: number): number {
    return steepestStep(this.image, x, y, direction, this.samples) / this.meanAt(x, y);
  }

  /** Whether the gradient exceeds the threshold at every angle. */
  isSteep(x: number, y: number, mean: number, threshold: number): boolean {
    // Lines along x go first: their pixels are neighbours in memory, and most candidates fail at once.
    for (let i = 0, count = this.directions.length; i < count; i++) {
      const direction = this.directions[(i + (count >> 1)) % count];
      if (!(steepestStep(this.image, x, y, direction, this.samples) / mean > threshold)) return false;
    }
    return true;
  }

  private canDivideBy({ mean, sigma }: Moments): boolean {
    return mean > NEAR_ZERO * Math.max(sigma, this.frame.mean);
  }
}
