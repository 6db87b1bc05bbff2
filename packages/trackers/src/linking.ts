import { missedFrames } from '@mbptrack/kernels';
import {
  param,
  type ArrayContext,
  type ArrayRun,
  type DetectedObject,
  type FrameInfo,
  type ObjectArrays,
  type Steadying,
  type TrackedObject,
} from '@mbptrack/core/plugin';
import { beatsChance, usualBreak } from './breaks.js';

/** These stand in where the data do not tell. */
export const USUAL_SCALE_KM = 50;
export const USUAL_CADENCE_S = 9;

export const MAX_GAP = param.duration({
  default: '30 s',
  min: 0,
  max: 1000,
  help:
    'The longest that an object may go unseen and keep its track, rounded up to whole frames. ' +
    'Raise it for variable seeing; lower it if new points inherit the tracks of dead ones.',
});

/** Rounds a duration up to whole frames, but 45 s at a measured cadence of 8.99 s stays 5. */
export function wholeFrames(duration: number): number {
  return Math.ceil(duration - Math.min(0.1, duration / 100));
}

/** The time of the frame after the `pushed` first ones; Infinity at the series' end. */
export function nextTime(frames: readonly FrameInfo[], pushed: number): number {
  return frames[pushed]?.time ?? Infinity;
}

export function samePolarity(a: DetectedObject, b: DetectedObject): boolean {
  return (a.polarity ?? 0) * (b.polarity ?? 0) >= 0;
}

/** Whether the signs allow an object to continue a track. */
export function mayLink({ seen, index }: OpenTrack, objects: ObjectArrays, other: number): boolean {
  return seen.polarity[index] * objects.polarity[other] >= 0;
}

export function tracked(object: DetectedObject, particle: number): TrackedObject {
  // Listing the fields is three times faster than a spread. The type makes sure that none is forgotten.
  const { pixels, x, y, fitted, polarity, values } = object;
  return { particle, pixels, x, y, fitted, polarity, values } satisfies Record<
    keyof DetectedObject | 'particle',
    unknown
  >;
}

/** A track that may still continue, as it was last seen. */
export interface OpenTrack {
  readonly particle: number;
  /** The objects of that frame, and its index among them. */
  seen: ObjectArrays;
  index: number;
  /** Its position then with the image's motion taken out, or NaN where that was not measured. */
  steadyX: number;
  steadyY: number;
  /** Where the image's motion has carried it in the frame being linked. */
  x: number;
  y: number;
  readonly firstTime: number;
  time: number;
  /** The usable frames since then. */
  misses: number;
  /**
   * Where a matcher finds what it stored for the track in the previous frame: the track's row there, or for a
   * new track the number of rows plus its object's index.
   */
  slot: number;
}

/** For each track, oldest first, the index of the object that continues it, or −1. Links after a break may be undone. */
export type Match = (
  tracks: readonly OpenTrack[],
  objects: ObjectArrays,
  time: number,
  isAfterBreak: boolean,
) => Int32Array;

/** Counts the cadences since a track was last seen in which no frame was usable. */
export function blindFrames(track: OpenTrack, time: number): number {
  return Math.max(0, missedFrames(track.time, time) - track.misses);
}

export interface LinkingContext extends Pick<ArrayContext, 'emit' | 'cadenceS'> {
  readonly params: { readonly maxGap: number; readonly maxBreak: number | 'auto' };
}

function carry(tracks: readonly OpenTrack[], steady: Steadying | undefined): void {
  for (const track of tracks) {
    const carried = Number.isNaN(track.steadyX)
      ? undefined
      : steady?.fromSteady(track.steadyX, track.steadyY);
    track.x = carried ? carried.x : track.seen.x[track.index];
    track.y = carried ? carried.y : track.seen.y[track.index];
  }
}

function sight(
  track: OpenTrack,
  objects: ObjectArrays,
  index: number,
  time: number,
  steady: Steadying | undefined,
): void {
  const position = steady?.toSteady(objects.x[index], objects.y[index]);
  track.seen = objects;
  track.index = index;
  track.steadyX = position ? position.x : NaN;
  track.steadyY = position ? position.y : NaN;
  track.time = time;
  track.misses = 0;
}

/** Links each frame as it comes. A track stays open through `maxGap` frames that miss it, and through breaks. */
export function linkFrames(
  { emit, cadenceS, params: { maxGap, maxBreak } }: LinkingContext,
  match: Match,
): ArrayRun<{ objects: 'objects' }> {
  const mayMiss = wholeFrames(maxGap);
  let tracks: OpenTrack[] = [];
  let particles = 0;
  let lastUsableTime = Infinity;
  let longestBreak = maxBreak === 'auto' ? 0 : maxBreak;
  const isOpen = (track: OpenTrack, time: number): boolean =>
    missedFrames(track.time, time) <= mayMiss ||
    (track.misses <= mayMiss && blindFrames(track, time) <= longestBreak);
  return {
    push({ inputs, time, steady }) {
      if (!inputs) return emit();
      const { objects } = inputs;
      const pause = missedFrames(lastUsableTime, time);
      lastUsableTime = time;
      if (pause > 0 && maxBreak === 'auto') {
        const seen = tracks.filter(({ misses }) => misses === 0);
        longestBreak = usualBreak(
          cadenceS,
          seen.map((track) => track.time - track.firstTime),
        );
      }
      tracks = tracks.filter((track) => isOpen(track, time));
      carry(tracks, steady);
      const indices = match(tracks, objects, time, pause > mayMiss);
      const rows = tracks.length;
      // With no track across it, the break cuts the series and counts as no death or birth.
      if (pause > mayMiss && !beatsChance(tracks, objects, indices)) tracks = [];
      const owners = new Int32Array(objects.count).fill(-1);
      tracks.forEach((track, row) => {
        track.slot = row;
        if (indices[row] >= 0) owners[indices[row]] = row;
        else track.misses++;
      });
      const particle = new Float64Array(objects.count);
      for (let index = 0; index < objects.count; index++) {
        if (owners[index] < 0) {
          const slot = rows + index;
          // prettier-ignore
          const track = { particle: ++particles, seen: objects, index, steadyX: NaN, steadyY: NaN, x: NaN, y: NaN, firstTime: time, time, misses: 0, slot };
          owners[index] = tracks.push(track) - 1;
        }
        sight(tracks[owners[index]], objects, index, time, steady);
        particle[index] = tracks[owners[index]].particle;
      }
      emit(objects.select('all', { particle, filled: new Uint8Array(objects.count) }));
    },
    finish() {},
  };
}
