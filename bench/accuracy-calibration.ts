// Whether a confidence is a probability: the share of the detections that are true, against their confidence.
import type { Point } from '@mbptrack/core';

const MATCH_PX = 3;

/**
 * One frame's detections, the best first, each with whether it has a true point to itself. Those that
 * match an `ignore` point are left out.
 */
export function judged<Found extends Point>(
  found: readonly Found[],
  truth: readonly Point[],
  rank: (one: Found) => number,
): (Found & { isTrue: boolean })[] {
  const free = new Set(truth);
  return found
    .toSorted((a, b) => rank(b) - rank(a))
    .flatMap((one) => {
      const distance = ({ x, y }: Point): number => Math.hypot(x - one.x, y - one.y);
      const [match] = truth
        .filter(
          (point) => Math.abs(point.x - one.x) <= MATCH_PX && distance(point) <= MATCH_PX && free.has(point),
        )
        .sort((a, b) => distance(a) - distance(b));
      free.delete(match);
      return match?.ignore ? [] : [{ ...one, isTrue: match !== undefined }];
    });
}
