import type { Image } from '@mbptrack/core/plugin';
import { classifyPeaks, type Model } from './classify.js';
import { joinPeaks, type Knot } from './join-peaks.js';
import { outlineKnots, type Outlines } from './outline.js';
import type { Planes } from './planes.js';

/** The candidate points of one frame, judged on that frame alone, as parallel lists. */
export type Candidates = Readonly<Record<'x' | 'y' | 'logOdds' | 'shared', Float64Array>>;

// Fainter peaks are not worth an outline: no neighbouring frame can make points of them.
const LEAST_LOG_ODDS = -1.5;

export type Points = Candidates & Outlines & { readonly prominence: Float64Array };

const byRow = (a: Knot, b: Knot): number => a.leader.y - b.leader.y;

/** Finds the candidates from the first row down. `uphill` is scratch of the image's size. */
export function findPoints(image: Image, planes: Planes, model: Model, uphill: Uint8Array): Points {
  const knots = joinPeaks(classifyPeaks(planes, model, LEAST_LOG_ODDS, uphill));
  const outlines = outlineKnots(knots, image, planes, uphill);
  const outlined = knots.filter(({ rank }) => outlines.ends[rank] > outlines.starts[rank]).sort(byRow);
  const [x, y, logOdds, shared, prominence] = [0, 1, 2, 3, 4].map(() => new Float64Array(outlined.length));
  const [starts, ends] = [0, 1].map(() => new Int32Array(outlined.length));
  const points = { x, y, logOdds, shared, prominence, pixels: outlines.pixels, starts, ends };
  gather(points, outlined, outlines);
  return points;
}

function gather(points: Points, knots: readonly Knot[], outlines: Outlines): void {
  for (let at = 0; at < knots.length; at++) {
    const { rank, leader } = knots[at];
    points.x[at] = leader.x;
    points.y[at] = leader.y;
    points.logOdds[at] = leader.logOdds;
    points.shared[at] = leader.shared;
    points.prominence[at] = leader.prominence;
    points.starts[at] = outlines.starts[rank];
    points.ends[at] = outlines.ends[rank];
  }
}
