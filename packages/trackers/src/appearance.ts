// What trackers read from an object besides its position. Objects from a table may have none of it.
import type { ObjectArrays } from '@mbptrack/core/plugin';
import { logit } from '@mbptrack/kernels';

// The log odds are capped, so that one frame cannot accept or reject a whole track.
const MAX_LOG_ODDS = 7;

export function boundedLogOdds(confidence: number): number {
  return Math.min(Math.max(logit(confidence), -MAX_LOG_ODDS), MAX_LOG_ODDS);
}

/** The logarithm of an object's prominence, or the fallback where the detector gives none. */
export function logBrightness(prominence: number, fallback: number): number {
  return prominence > 0 ? Math.log(prominence) : fallback;
}

/** The offsets of an object's features. */
export const LOG_ODDS = 0;
export const LOG_AREA = 1;
export const LOG_BRIGHTNESS = 2;
/** The variance of the outline across its long axis, in px². */
export const WIDTH = 3;
/** The covariance that the outline has beyond that, which lies along the long axis: xx, xy and yy. */
export const LENGTH = 4;
export const FEATURES = 7;

const UNRATED_LOG_ODDS = 3;

/** Gives `FEATURES` numbers for each object. `width` is that of the grid. */
export function featuresOf(objects: ObjectArrays, width: number): Float64Array {
  const features = new Float64Array(FEATURES * objects.count);
  const [confidences, prominences] = [objects.values('confidence'), objects.values('prominence')];
  for (let index = 0, at = 0; index < objects.count; index++, at += FEATURES) {
    const confidence = confidences[index];
    features[at + LOG_ODDS] =
      confidence >= 0 && confidence <= 1 ? boundedLogOdds(confidence) : UNRATED_LOG_ODDS;
    features[at + LOG_AREA] = Math.log(objects.ends[index] - objects.starts[index]);
    features[at + LOG_BRIGHTNESS] = logBrightness(prominences[index], 0);
    writeShape(objects, index, width, features);
  }
  return features;
}

function writeShape(
  { pixels, starts, ends }: ObjectArrays,
  index: number,
  width: number,
  features: Float64Array,
): void {
  const first = starts[index];
  const length = ends[index] - first;
  const at = FEATURES * index;
  let sumX = 0;
  let sumY = 0;
  let sumXX = 0;
  let sumXY = 0;
  let sumYY = 0;
  // The pixels ascend, so their rows are found without a division for each.
  for (let i = first, y = 0, rowStart = pixels[i] - (pixels[i] % width); i < first + length; i++) {
    for (; pixels[i] >= rowStart + width; y++) rowStart += width;
    const x = pixels[i] - rowStart;
    sumX += x;
    sumY += y;
    sumXX += x * x;
    sumXY += x * y;
    sumYY += y * y;
  }
  const xx = (sumXX - (sumX * sumX) / length) / length;
  const xy = (sumXY - (sumX * sumY) / length) / length;
  const yy = (sumYY - (sumY * sumY) / length) / length;
  const across = (xx + yy) / 2 - Math.sqrt(((xx - yy) * (xx - yy)) / 4 + xy * xy);
  features[at + WIDTH] = across;
  features[at + LENGTH] = xx - across;
  features[at + LENGTH + 1] = xy;
  features[at + LENGTH + 2] = yy - across;
}
