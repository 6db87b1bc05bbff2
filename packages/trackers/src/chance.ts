import { PointIndex } from '@mbptrack/kernels';
import type { ObjectArrays } from '@mbptrack/core/plugin';
import { blindFrames, type OpenTrack } from './linking.js';

/** What is left of a frame's evidence one frame later. */
const MEMORY = 0.95;
/** Steps grow with time at this power: between diffusion's 0.5 and straight motion's 1. */
const GROWTH = 0.75;
/** Fewer births and links than this say nothing of their rates. */
const LEAST_EVIDENCE = 20;
/** A circle that holds an unrelated new object this seldom is never narrowed. */
const HARMLESS_CHANCE = 0.02;
const MOST_NEWCOMERS = 16;
/** About this many links of a frame are enough to measure. */
const SAMPLES = 2000;

/**
 * Learns from the links so far how far objects step and how densely new ones appear. At long cadences the speed
 * limit spans so much that a track which has ended would often find a newcomer within it.
 */
export class ChanceModel {
  /** New objects near continued tracks, and the area searched for them. Both gather in the lanes. */
  private births = 0;
  private searchedPx2 = 0;
  private steps = 0;
  private stepLengths = 0;
  /** These count the tracks that were continued and those that were not, by the number of frames that they had missed. */
  private readonly continued: number[] = [];
  private readonly passed: number[] = [];

  /** `radius` is the distance that a track may go in one frame. */
  constructor(private readonly radius: number) {}

  /** The distance beyond which an object is likelier to be new than to continue the track. */
  plausibleRadius(track: OpenTrack, time: number): number {
    if (Math.min(this.births, this.steps) < LEAST_EVIDENCE) return Infinity;
    const { misses } = track;
    const elapsed = time - track.time;
    // Objects go on appearing and ending during a break.
    const cadences = 1 + blindFrames(track, time);
    const newPerPx2 = (cadences * this.births) / this.searchedPx2;
    const odds = ((this.continued[misses] ?? 0) + 1) / ((this.passed[misses] ?? 0) + 1) / cadences;
    // Steps get the heavy tail of a Student's t with 4 degrees of freedom, whose mean length is π/2 of its scale.
    const scale = ((this.stepLengths / this.steps) * elapsed ** GROWTH) / (Math.PI / 2);
    const oddsAtCentre = odds / (2 * Math.PI * scale * scale * newPerPx2);
    const even = scale > 0 ? 2 * scale * Math.sqrt(Math.max(0, Math.cbrt(oddsAtCentre) - 1)) : 0;
    return Math.max(even, Math.sqrt(HARMLESS_CHANCE / (Math.PI * newPerPx2)));
  }

  learn(tracks: readonly OpenTrack[], objects: ObjectArrays, indices: Int32Array, time: number): void {
    // The index leaves out the points that have no position.
    const unlinked = objects.x.slice();
    for (const index of indices) if (index >= 0) unlinked[index] = NaN;
    const newcomers = new PointIndex({ x: unlinked, y: objects.y }, MOST_NEWCOMERS);
    this.births *= MEMORY;
    this.searchedPx2 *= MEMORY;
    this.steps *= MEMORY;
    this.stepLengths *= MEMORY;
    for (const counts of [this.continued, this.passed])
      counts.forEach((count, i) => (counts[i] = MEMORY * count));
    const stride = Math.ceil(objects.count / SAMPLES);
    // The tracks that have missed no frame were all last seen at one time.
    let growth = 0;
    tracks.forEach((track, row) => {
      const { misses, time: then } = track;
      const cadences = 1 + blindFrames(track, time);
      const counts = indices[row] < 0 ? this.passed : this.continued;
      counts[misses] = (counts[misses] ?? 0) + (indices[row] < 0 ? 1 / cadences : 1);
      if (indices[row] < 0) return;
      if (misses > 0 || time <= then || row % stride !== 0) return;
      const x = objects.x[indices[row]];
      const y = objects.y[indices[row]];
      this.births += newcomers.search(x, y, this.radius);
      this.searchedPx2 += cadences * Math.PI * this.radius ** 2;
      this.steps++;
      this.stepLengths +=
        Math.sqrt((x - track.x) ** 2 + (y - track.y) ** 2) / (growth ||= (time - then) ** GROWTH);
    });
  }
}
