// Outlines at half maximum, by region growing. A position and an image go in, and an object comes out.
import { objectFromPixels, type DetectedObject, type Image, type Position } from '@mbptrack/core/plugin';
import { backgroundAround } from '../../measure/fwhm.js';
import { CLAIM_RADIUS_PX, pixelsNear } from './claims.js';

const USUAL_SCALE_KM = 50;
const TOP_RADIUS_KM = 50;
const BACKGROUND_RADIUS_KM = 300;
const MAX_RADIUS_KM = 200;
// So that coarse data, such as magnetograms from space, still get an outline.
const LEAST_RADIUS_PX = 3;

const inPixels = (km: number, least: number, scaleKm: number | null): number =>
  Math.max(least, km / (scaleKm ?? USUAL_SCALE_KM));

/** No outline goes further from its position than this. */
export const outlineRadius = (scaleKm: number | null): number =>
  inPixels(MAX_RADIUS_KM, LEAST_RADIUS_PX, scaleKm);

/** The sign of a feature in signed data: that of the pixels round its position. */
export function signAt(position: Position, image: Image): 1 | -1 {
  return pixelsNear(position, CLAIM_RADIUS_PX, image).reduce((sum, [at]) => sum + image.data[at], 0) < 0
    ? -1
    : 1;
}

/**
 * The pixels round a position that lie more than halfway from the lane up to its top. The outline only
 * spreads outwards and downhill, so that it stops at the valley before a granule or the next point.
 */
export function aboveHalfMaximum(
  position: Position,
  image: Image,
  sign: number,
  scaleKm: number | null,
): number[] {
  const {
    data,
    shape: [, width],
  } = image;
  const core = pixelsNear(position, inPixels(TOP_RADIUS_KM, 1, scaleKm), image);
  if (core.length === 0) return [];
  const top = core.reduce((highest, [at]) => Math.max(highest, sign * data[at]), -Infinity);
  const radius = Math.round(inPixels(BACKGROUND_RADIUS_KM, LEAST_RADIUS_PX, scaleKm));
  const half = (top + backgroundAround(data, width, core[0][0], sign, radius)) / 2;
  const inside = new Set([core[0][0]]);
  for (const [at, distance] of pixelsNear(position, outlineRadius(scaleKm), image)) {
    const value = sign * data[at];
    const isBelow = (other: number): boolean => inside.has(other) && sign * data[other] >= value;
    const x = at % width;
    const follows =
      isBelow(at - width) ||
      isBelow(at + width) ||
      (x > 0 && isBelow(at - 1)) ||
      (x < width - 1 && isBelow(at + 1));
    if (value >= half && (follows || distance <= core[core.length - 1][1])) inside.add(at);
  }
  return [...inside];
}

/** The object at a position picked by eye, which may be a pixel off; none where no pixel is valid and free. */
export function outlinePick(
  pick: Position,
  image: Image,
  { isSigned, scaleKm, isTaken }: { isSigned: boolean; scaleKm: number | null; isTaken(at: number): boolean },
): DetectedObject | undefined {
  const {
    data,
    shape: [, width],
  } = image;
  const sign = isSigned ? signAt(pick, image) : 1;
  const near = pixelsNear(pick, CLAIM_RADIUS_PX, image).flatMap(([at]) => (isTaken(at) ? [] : at));
  if (near.length === 0) return undefined;
  const brightest = near.reduce((best, at) => (sign * data[at] > sign * data[best] ? at : best));
  const summit = { x: brightest % width, y: Math.floor(brightest / width) };
  // On a granule's flank the brightest pixel is no summit, and the pick is the better guess.
  const isSummit = pixelsNear(summit, CLAIM_RADIUS_PX, image).every(
    ([at]) => sign * data[at] <= sign * data[brightest],
  );
  const outline = aboveHalfMaximum(isSummit ? summit : pick, image, sign, scaleKm).filter(
    (at) => !isTaken(at),
  );
  const object = objectFromPixels(outline.length > 0 ? outline : [near[0]], width);
  return isSigned ? { ...object, polarity: sign } : object;
}
