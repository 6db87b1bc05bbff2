// What each action of edits.csv does to a revision.
import { distance } from '@mbptrack/analysis';
import { UserError, type Detection, type Position } from '@mbptrack/core';
import type { Edit, Spot, StoredFrame } from '@mbptrack/run-folder';
import { checkpoint, NoImages } from '@mbptrack/runner';
import type { Member } from './edited-tracks.js';
import { followPoint, linkToNeighbours } from './follow-point.js';
import type { ForcedDetector } from './forced-detector.js';
import { NAMING_RADIUS_PX, type Revision } from './revision.js';

/** An added point is sought within this distance of the given position. */
const PICK_RADIUS_PX = 2;

export interface Outcome {
  /** Says why the edit was not applied, if it was not. */
  readonly note?: string;
  /** Describes a step that it made and that the tracker could not have, unless later edits have undone that. */
  readonly longStep?: () => string | undefined;
}

type Named = { readonly member: Member; readonly detection: Detection };
type Step = readonly [from: Member, to: Member];

const stepsOf = ({ track }: Member): Step[] =>
  track?.members.slice(1).map((to, i) => [track.members[i], to]) ?? [];
const rounded = (value: number): number => Number(value.toPrecision(3));

export class Editor {
  constructor(
    readonly revision: Revision,
    private readonly source: ForcedDetector | NoImages,
  ) {}

  /** Makes further edits, in their order. */
  async apply(edits: readonly Edit[], control: Parameters<typeof checkpoint>[0] = {}): Promise<Outcome[]> {
    this.revision.preload(
      edits.flatMap((edit) => (edit.action === 'reviewed' ? [] : [edit, edit.to ?? edit])),
    );
    const outcomes: Outcome[] = [];
    for (const edit of edits) {
      const made = await this.make(edit);
      outcomes.push(typeof made === 'object' ? made : { note: made });
      await checkpoint(control);
    }
    return outcomes;
  }

  private get detector(): ForcedDetector {
    if (this.source instanceof NoImages)
      throw new UserError(`No point can be added, split or merged, since ${this.source.message}`);
    return this.source;
  }

  /** A string says why the edit cannot be made. */
  private async make(edit: Edit): Promise<Outcome | string | undefined> {
    const { action, frame, to = edit } = edit;
    const { tracks } = this.revision;
    if (action === 'reviewed') return this.checkReviewed(edit, to);
    const current = this.revision.stored(frame);
    if (!current) return `the run has no frame ${frame}`;
    if (action === 'add' || action === 'add-track') return this.add(edit);
    const one = this.named(edit);
    if (typeof one === 'string') return one;
    if (action === 'remove') return tracks.remove(one.member);
    if (action === 'remove-track') return tracks.removeTrack(one.member);
    if (action === 'cut') return tracks.cut(one.member);
    if ((action === 'split' || action === 'merge') && to.frame !== frame)
      return 'its two positions must be in one frame';
    if (action === 'split') return this.split(current, one, [edit, to]);
    const other = this.named(to);
    if (typeof other === 'string') return `at its other end, ${other}`;
    if (one.detection.polarity * other.detection.polarity < 0)
      return 'the two objects have opposite polarities';
    return action === 'merge'
      ? this.merge(current, one, other)
      : this.relink(action, one.member, other.member);
  }

  private named(spot: Spot): Named | string {
    if (!this.revision.stored(spot.frame)) return `the run has no frame ${spot.frame}`;
    const [found] = this.revision.near(spot);
    if (!found) return `no object lies within ${NAMING_RADIUS_PX} px`;
    return found.member.track ? found : 'an earlier edit has removed that object';
  }

  private relink(action: 'join' | 'swap', one: Member, other: Member): Outcome | string {
    const { tracks } = this.revision;
    if (action === 'join' && (one.guessed || other.guessed)) {
      // A file may spell out the very link that `add` has made, or another.
      if (one.track === other.track) return {};
      tracks.dropGuess(one, other);
      tracks.dropGuess(other, one);
    }
    const before = new Map([one, other].flatMap(stepsOf));
    const [early, late] = one.frame <= other.frame ? [one, other] : [other, one];
    // A swap whose own link is within the limit must not leave a link that is not.
    const mayLink = (...step: Step): boolean =>
      !this.describeIfLong(step) || !!this.describeIfLong([early, late]);
    const note = action === 'join' ? tracks.join(one, other) : tracks.swap(early, late, mayLink);
    if (note) return note;
    const long = [one, other]
      .flatMap(stepsOf)
      .filter((step) => before.get(step[0]) !== step[1] && this.describeIfLong(step));
    return {
      longStep: () => {
        const step = long.find(([from, to]) => stepsOf(from).some(([a, b]) => a === from && b === to));
        return step && this.describeIfLong(step);
      },
    };
  }

  private describeIfLong([from, to]: Step): string | undefined {
    const { scaleKm, cadenceS } = this.revision.run.record;
    const [length, cadences] = [distance(from.steady, to.steady), this.revision.cadencesBetween(from, to)];
    const limit = this.revision.limits.maxStep(cadences, from.radius + to.radius);
    if (!(length > limit)) return undefined;
    const [factor, unit] = scaleKm && cadenceS ? [scaleKm.value / cadenceS.value, 'km/s'] : [1, 'px a frame'];
    return (
      `a step of ${rounded(length)} px from frame ${from.frame} to ${to.frame}, at ` +
      `${rounded((factor * length) / cadences)} ${unit}, where the tracker allows ${rounded(limit)} px`
    );
  }

  private async add({ action, ...spot }: Edit): Promise<string | undefined> {
    const { revision } = this;
    const frame = revision.frame(spot.frame) as StoredFrame;
    if (frame.status !== 'ok') return `frame ${spot.frame} is ${frame.status}`;
    if (revision.near(spot).some(({ member, isUnder }) => isUnder && member.track))
      return 'an object is there already';
    const pixel = Math.round(spot.y) * revision.run.record.width + Math.round(spot.x);
    const candidates = await this.detector.candidates(frame);
    const candidate =
      candidates.find(({ detection }) => detection.pixels.includes(pixel)) ??
      candidates.find(({ detection }) => distance(detection, spot) <= PICK_RADIUS_PX);
    const point = candidate ?? (await this.detector.force(frame, spot, PICK_RADIUS_PX, true));
    if (!point) return 'no pixel there is valid and free';
    const member = revision.add(frame, point);
    if (action === 'add') linkToNeighbours(revision, member, point.detection.polarity);
    else await followPoint(revision, this.detector, { member, point, wasSeen: candidate !== undefined });
    return undefined;
  }

  /** Each pixel goes to the nearer position. The part at the first stays in the track. */
  private async split(
    frame: StoredFrame,
    { member, detection }: Named,
    peaks: Position[],
  ): Promise<string | undefined> {
    const sideOf = (pixel: number): number =>
      Number(distance(this.placeOf(pixel), peaks[1]) < distance(this.placeOf(pixel), peaks[0]));
    const parts = [0, 1].map((side) => [...detection.pixels].filter((pixel) => sideOf(pixel) === side));
    const points = parts.every(({ length }) => length > 0)
      ? await this.detector.outline(frame, parts, detection.polarity)
      : [];
    // On a binned grid, both parts may claim the pixels along the cut.
    if (
      points.length > 0 &&
      points[1].detection.pixels.some((pixel) => points[0].detection.pixels.includes(pixel))
    ) {
      const rest = parts[1].filter((pixel) => !points[0].detection.pixels.includes(pixel));
      points.splice(
        1,
        1,
        ...(rest.length > 0 ? await this.detector.outline(frame, [rest], detection.polarity) : []),
      );
    }
    if (points.length < 2) return 'the two positions do not divide its outline';
    const [kept, shed] = points.map((point) => this.revision.add(frame, point));
    this.revision.tracks.remove(member, kept);
    linkToNeighbours(this.revision, shed, detection.polarity);
    return undefined;
  }

  /** The whole stays in the first object's track. */
  private async merge(frame: StoredFrame, one: Named, other: Named): Promise<string | undefined> {
    if (one.member === other.member) return 'both positions name the same object';
    const [ones, others] = [one, other].map(({ detection }) => [...detection.pixels]);
    const isClose = (a: number, b: number): boolean =>
      distance(this.placeOf(a), this.placeOf(b)) <= NAMING_RADIUS_PX + 1;
    if (!ones.some((a) => others.some((b) => isClose(a, b))))
      return `the outlines are more than ${NAMING_RADIUS_PX} px apart`;
    const [whole] = await this.detector.outline(frame, [[...ones, ...others]], one.detection.polarity);
    if (!whole) return `frame ${frame.frame} can no longer be read`;
    this.revision.tracks.remove(one.member, this.revision.add(frame, whole));
    return this.revision.tracks.remove(other.member);
  }

  private placeOf(pixel: number): Position {
    const { width } = this.revision.run.record;
    return { x: pixel % width, y: Math.floor(pixel / width) };
  }

  private checkReviewed(from: Spot, to: Spot): string | undefined {
    const { firstFrame, frameCount, width, height } = this.revision.run.record;
    const meets = (axis: keyof Spot, low: number, high: number): boolean =>
      Math.max(from[axis], to[axis]) >= low && Math.min(from[axis], to[axis]) <= high;
    if (!meets('frame', firstFrame, firstFrame + frameCount - 1)) return 'the run has none of those frames';
    if (from.x === to.x || from.y === to.y) return 'the rectangle has no area';
    return meets('x', 0, width - 1) && meets('y', 0, height - 1)
      ? undefined
      : 'the rectangle lies outside the frame';
  }
}
