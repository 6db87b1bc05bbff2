import type { Image } from '@mbptrack/core/plugin';
import { classifyPeaks, type Model, type Peak } from './classify.js';
import { joinPeaks } from './join-peaks.js';
import { Outliner } from './outline.js';
import type { Planes } from './planes.js';

/** What may be a bright point, judged on one frame alone. */
export interface Sighting extends Omit<Peak, 'pixel'> {
  readonly pixels: Int32Array;
}

// Fainter peaks are not worth an outline: no neighbouring frame can make points of them.
const LEAST_LOG_ODDS = -1.5;

/** The sightings from the first row down. `marks` is scratch. */
export function findPoints(image: Image, planes: Planes, model: Model, marks: Uint8Array): Sighting[] {
  const outliner = new Outliner(image, planes, marks);
  const sightings: Sighting[] = [];
  for (const knot of joinPeaks(classifyPeaks(planes, model, LEAST_LOG_ODDS))) {
    const pixels = outliner.outline(knot);
    const { x, y, width, logOdds, shared } = knot.leader;
    if (pixels.length > 0) sightings.push({ x, y, width, logOdds, shared, pixels });
  }
  return sightings.sort((a, b) => a.y - b.y);
}
