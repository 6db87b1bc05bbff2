import { Candidates, PointIndex, solveAssignment, type Assignment } from '@mbptrack/kernels';
import { defineSequenceStage, param, type DetectedObject } from '@mbptrack/core/plugin';
import { ChanceModel } from './chance.js';
import { linkFrames, MAX_GAP, samePolarity, type OpenTrack } from './linking.js';

/** A track considers this many objects, the nearest. Only a reach far too wide holds more. */
const NEIGHBOURS = 16;
/** What a link at the very limit is worth, so that it is still made. */
const LEAST_GAIN = 1e-6;

/** Least squared distance in units of each track's reach; a track counts for less with each frame it missed. */
function matchByDistance(
  tracks: readonly OpenTrack[],
  objects: readonly DetectedObject[],
  reachOf: (track: OpenTrack) => number,
): Assignment {
  const index = new PointIndex(objects, NEIGHBOURS);
  const candidates = new Candidates(tracks.length, objects.length);
  let seeker: DetectedObject;
  const accept = (slot: number): boolean => samePolarity(seeker, objects[slot]);
  for (const track of tracks) {
    seeker = track.object;
    const reach = reachOf(track);
    const count = index.search(track.position.x, track.position.y, reach, seeker.polarity && accept);
    for (let i = 0; i < count; i++) {
      const closeness = Math.max(0, 1 - index.squared[i] / (reach * reach || 1));
      candidates.add(index.found[i], (closeness + LEAST_GAIN) / (1 + track.misses));
    }
    candidates.endRow();
  }
  return solveAssignment(candidates);
}

export const assignment = defineSequenceStage({
  name: 'assignment',
  summary: 'Links centroids so that the total squared distance is least, under a speed limit, across gaps.',
  role: 'track',
  inputs: { objects: 'objects' },
  parameters: {
    maxSpeed: param.speed({
      default: '7 km/s',
      min: 0,
      help: 'The fastest motion to follow. Raise it if fast points break up; lower it if tracks jump to neighbours.',
    }),
    jitter: param.length({
      default: '100 km',
      min: 0,
      help:
        'How far a centroid may jump without moving, from noise, seeing and changes of shape. It is added to ' +
        'the distance that maxSpeed allows, and dominates at short cadences. Raise it for large or ragged objects.',
    }),
    maxGap: MAX_GAP,
    adaptive: param.boolean({
      default: true,
      help:
        'Narrows the search below the speed limit when so many objects appear in each frame that a distant one ' +
        'is likelier to be new. Turn it off to keep the very fastest steps, at the price of more false links.',
    }),
  },
  start({ params, emit, warn }) {
    const chance = new ChanceModel(params.jitter + params.maxSpeed);
    return linkFrames(emit, params.maxGap, (tracks, objects, tick) => {
      // Tracks that have missed as many frames were last seen in the same one.
      const reaches: number[] = [];
      const reachAfter = (elapsed: number, misses: number): number =>
        Math.min(
          params.jitter + params.maxSpeed * elapsed,
          Math.max(params.jitter, chance.plausibleReach(elapsed, misses)),
        );
      const reachOf = (track: OpenTrack): number =>
        (reaches[track.misses] ??= reachAfter(tick - track.tick, track.misses));
      const { columnOf, optimal } = matchByDistance(tracks, objects, reachOf);
      if (params.adaptive) chance.learn(tracks, objects, columnOf, tick);
      if (!optimal) {
        warn(
          'So many objects lie within reach of each other that some links are the nearest free ones, ' +
            'not the optimal ones. Lower maxSpeed, jitter or maxGap.',
        );
      }
      return columnOf;
    });
  },
});
