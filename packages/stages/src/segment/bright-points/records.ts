// A frame has tens of thousands of peaks, too many for an object each. A peak's record is a row of floats,
// which assembly/patches.ts reads too.
import type { Planes } from './planes.js';
import type { Surroundings } from './surroundings.js';

export const RECORD = 24;
/** The peak's pixel, and the way from there to its summit. */
export const COLUMN = 0;
export const ROW = 1;
export const DX = 2;
export const DY = 3;
/** Unit vectors along the peak and across it, each towards the brighter side: x, then y. */
export const ALONG = 4;
export const ACROSS = 6;
/** The surroundings' mean, and one over their spread. */
export const MEAN = 8;
export const GAIN = 9;
/** The rest is what the samples do not show, each scaled to be of order 1. */
export const CIRCUMSTANCES = 12;

// How far out the brighter sides are judged, in the regime's units.
const SIDE = 4.25;

/** Rows of the planes, with a border of NaN wider than any sample's reach. */
export interface Band {
  readonly fine: Float32Array;
  readonly smooth: Float32Array;
  readonly stride: number;
}

/** The offset from the middle of three values to the top of the parabola through them. */
function summit(before: number, middle: number, after: number): number {
  return (0.5 * (before - after)) / (before - 2 * middle + after);
}

/** The nearest whole number, for values above −1024. It is far quicker than Math.round. */
function nearest(value: number): number {
  return ((value + 1024.5) | 0) - 1024;
}

export class Recorder {
  private readonly side: number;
  private readonly coarseness: number;

  constructor(
    { regime, scaleKm }: Planes,
    readonly around: Surroundings,
  ) {
    this.side = (SIDE * regime.unitKm) / scaleKm;
    this.coarseness = 3 * Math.log(scaleKm / regime.gridKm) - 0.5;
  }

  /** Writes all but the pixel of the record at `to`, for the peak at `at`. The surroundings must have visited it. */
  write(band: Band, at: number, records: Float32Array, to: number): void {
    const { fine, smooth, stride } = band;
    const { around } = this;
    const rise = fine[at] - smooth[at];
    const dx = summit(fine[at - 1] - smooth[at - 1], rise, fine[at + 1] - smooth[at + 1]);
    const dy = summit(fine[at - stride] - smooth[at - stride], rise, fine[at + stride] - smooth[at + stride]);

    // The axes turn to the peak's shape and flip to its brighter sides. A rotated or mirrored image
    // therefore gives the same features, whatever the network's weights.
    const stretch = smooth[at - 1] + smooth[at + 1] - (smooth[at - stride] + smooth[at + stride]);
    const twist =
      (smooth[at + stride + 1] +
        smooth[at - stride - 1] -
        (smooth[at + stride - 1] + smooth[at - stride + 1])) /
      2;
    const length = Math.sqrt(stretch * stretch + twist * twist);
    const doubled = length > 0 ? stretch / length : 1;
    const cos = Math.sqrt(0.5 + 0.5 * doubled);
    const sin = Math.sqrt(0.5 - 0.5 * doubled) * (1 - 2 * Number(twist < 0));
    const along = this.brighterSide(band, at, dx, dy, cos, sin);
    const across = this.brighterSide(band, at, dx, dy, -sin, cos);
    const alongX = along * cos;
    const alongY = along * sin;
    const acrossX = -across * sin;
    const acrossY = across * cos;

    records[to + DX] = dx;
    records[to + DY] = dy;
    records[to + ALONG] = alongX;
    records[to + ALONG + 1] = alongY;
    records[to + ACROSS] = acrossX;
    records[to + ACROSS + 1] = acrossY;
    records[to + MEAN] = around.mean;
    records[to + GAIN] = 1 / around.spread;

    let next = to + RECORD - CIRCUMSTANCES;
    const curvature = 4 * fine[at] - (fine[at - 1] + fine[at + 1] + (fine[at - stride] + fine[at + stride]));
    records[next++] = 3 * around.sharpness + 5;
    records[next++] = 5 * around.grain;
    records[next++] = 2 * around.ripple;
    records[next++] = this.coarseness;
    records[next++] = 5 * Math.sqrt(Math.sqrt(rise / around.detail)) - 7;
    records[next++] = 3 * Math.sqrt(rise / around.spread) - 2;
    records[next++] = Math.min(Math.max(curvature / rise, 0), 8) - 2;
    records[next++] = Math.min((4 * length) / rise, 4) - 1;
    // Interpolation blurs a peak between pixels and pulls it to their centres. These let the network undo both.
    const pullX = 16 * dx * (0.5 - Math.abs(dx));
    const pullY = 16 * dy * (0.5 - Math.abs(dy));
    records[next++] = pullX * alongX + pullY * alongY;
    records[next++] = pullX * acrossX + pullY * acrossY;
    records[next++] = 12 * (dx * alongX * dx * alongX + dy * alongY * dy * alongY) - 1;
    records[next] = 12 * (dx * acrossX * dx * acrossX + dy * acrossY * dy * acrossY) - 1;
  }

  /** 1 or −1. An invalid side counts as level with the peak. */
  private brighterSide(
    { smooth, stride }: Band,
    at: number,
    dx: number,
    dy: number,
    x: number,
    y: number,
  ): number {
    const { side } = this;
    const ahead = smooth[at + nearest(dy + side * y) * stride + nearest(dx + side * x)];
    const behind = smooth[at + nearest(dy - side * y) * stride + nearest(dx - side * x)];
    const own = smooth[at];
    return 1 - 2 * Number((Number.isNaN(ahead) ? own : ahead) < (Number.isNaN(behind) ? own : behind));
  }
}
