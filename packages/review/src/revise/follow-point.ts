// Nearest-neighbour linking for points added by hand, to the run's tracks and to the detector's rejected candidates.
import { distance } from '@mbptrack/analysis';
import type { Position } from '@mbptrack/core';
import type { StoredFrame } from '@mbptrack/run-folder';
import type { Member } from './edited-tracks.js';
import type { ForcedDetector } from './forced-detector.js';
import { alignmentOf, type MeasuredPoint } from './point-measurer.js';
import type { Revision } from './revision.js';

/** A point may go unseen in so many usable frames in a row. Unusable ones are passed, up to `frames` in all. */
const GAP = { usable: 2, frames: 12 };
/** A point has faded when its height, or its area, is under this share of that of the point first added. */
const FADED = { height: 0.4, area: 0.25 };
/** Where the detector loses a point that it saw, it is forced in so many frames, if the peak keeps this share of its height. */
const FORCED = { inARow: 2, height: 0.6 };
/** A position scatters by up to this share of the object's radius, and at least by `px`. */
const SCATTER = { radii: 0.75, px: 1.5 };

interface Search {
  readonly frame: StoredFrame;
  /** Where the point is expected, and how far from there it may be. */
  readonly at: Position;
  readonly radius: number;
}

/** The usable frames after an object, or before it, the nearest first. */
function* searches(revision: Revision, from: Member, direction: number): Generator<Search> {
  const { record } = revision.run;
  for (let step = 1, usable = 0; step <= GAP.frames && usable <= GAP.usable; step++) {
    const frame = revision.frame(from.frame + direction * step);
    if (!frame) return;
    if (frame.status !== 'ok') continue;
    usable++;
    const cadences = revision.cadencesBetween(from, { ...from, frame: frame.frame });
    const radius = Math.min(
      Math.max(SCATTER.px, SCATTER.radii * from.radius) + revision.limits.speedPx * Math.sqrt(cadences),
      revision.limits.maxStep(cadences, 2 * from.radius),
    );
    yield { frame, radius, at: alignmentOf(record, frame).fromSteady(from.steady.x, from.steady.y) };
  }
}

/** The nearest object of the same polarity whose track has room for that of `member`. */
function partnerIn(
  revision: Revision,
  { frame, at, radius }: Search,
  member: Member,
  polarity: number,
): Member | undefined {
  return revision
    .near({ frame: frame.frame, ...at }, radius)
    .filter(
      (it) => it.member.track && it.detection.polarity * polarity >= 0 && distance(it.member, at) <= radius,
    )
    .map((it) => it.member)
    .find(
      (other) => other.track === member.track || revision.tracks.sharedFrame(member, other) === undefined,
    );
}

/** Joins an added object to the tracks that end just before it and begin just after it, or that lack its frame. */
export function linkToNeighbours(revision: Revision, member: Member, polarity: number): void {
  for (const direction of [-1, 1]) {
    for (const search of searches(revision, member, direction)) {
      const partner = partnerIn(revision, search, member, polarity);
      if (!partner) continue;
      const sides = new Set(partner.track?.members.map(({ frame }) => frame < member.frame));
      member.guessed ??= sides.size === 2 ? 'gap' : 'ends';
      revision.tracks.join(member, partner);
      break;
    }
  }
}

interface Seed {
  readonly member: Member;
  readonly point: MeasuredPoint;
  /** Whether the detector had it as a candidate. If not, the detector is forced in each frame. */
  readonly wasSeen: boolean;
}

/** Follows an added point both ways in time, until it fades or meets a track. */
export async function followPoint(revision: Revision, detector: ForcedDetector, seed: Seed): Promise<void> {
  const { polarity, pixels } = seed.point.detection;
  let forcedInARow = 0;
  const next = async (from: Member, direction: number): Promise<Member | undefined> => {
    for (const search of searches(revision, from, direction)) {
      const { frame, at, radius } = search;
      if (from.track?.members.some((member) => member.frame === frame.frame)) return undefined;
      const fits = ({ detection, height }: MeasuredPoint): boolean =>
        detection.polarity === polarity &&
        distance(detection, at) <= radius &&
        height >= FADED.height * seed.point.height &&
        detection.pixels.length >= FADED.area * pixels.length;
      const seen = (await detector.candidates(frame)).filter(fits);
      const partner = partnerIn(revision, search, from, polarity);
      const mayForce = seen.length === 0 && !partner && (!seed.wasSeen || forcedInARow < FORCED.inARow);
      const forced = mayForce ? await detector.force(frame, at, radius, false) : undefined;
      const isClear =
        forced && fits(forced) && (!seed.wasSeen || forced.height >= FORCED.height * seed.point.height);
      const [point] = (isClear ? [forced] : seen).sort(
        (a, b) => distance(a.detection, at) - distance(b.detection, at),
      );
      if (partner && !(point && distance(point.detection, at) < distance(partner, at))) {
        revision.tracks.join(from, partner);
        return undefined;
      }
      if (!point) continue;
      forcedInARow = point === forced ? forcedInARow + 1 : 0;
      const member = revision.add(frame, point);
      revision.tracks.join(from, member);
      return member;
    }
    return undefined;
  };
  for (const direction of [-1, 1]) {
    forcedInARow = 0;
    for (let from: Member | undefined = seed.member; from;) from = await next(from, direction);
  }
}
