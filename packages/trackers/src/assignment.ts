// Global nearest-neighbour linking, as a linear assignment problem. Each frame's objects go in, and tracks come out.
import { PairGains, median, PointIndex, solveAssignment, type Assignment } from '@mbptrack/kernels';
import { defineArrayTracker, param, type ObjectArrays } from '@mbptrack/core/plugin';
import { linkLengths, MAX_BREAK } from './breaks.js';
import { ChanceModel } from './chance.js';
import {
  blindFrames,
  linkFrames,
  MAX_GAP,
  mayLink,
  USUAL_CADENCE_S,
  USUAL_SCALE_KM,
  wholeFrames,
  type OpenTrack,
} from './linking.js';
import { TrackModels } from './track-models.js';

/** A track considers this many objects, the nearest. Only a radius far too wide holds more. */
const NEIGHBOURS = 16;
/** What a link at the very limit is worth, so that it is still made. */
const LEAST_GAIN = 1e-6;
/** Across a long break, links are kept up to this many times their median: 99% of a random walk's. */
const LONGEST_OVER_MEDIAN = 2.5;
const LINKS_FOR_MEDIAN = 10;

/**
 * The links of greatest total gain within each track's radius. With models, a link gains its log odds, if they
 * exceed `least`. Without, it gains 1 − (d / radius)², and less for each frame that the track has missed.
 */
function match(
  tracks: readonly OpenTrack[],
  objects: ObjectArrays,
  radiusOf: (track: OpenTrack) => number,
  models: TrackModels | undefined,
  least: number,
): Assignment {
  const index = new PointIndex(objects, NEIGHBOURS);
  const candidates = new PairGains(tracks.length, objects.count);
  let track: OpenTrack;
  const accept = (slot: number): boolean => mayLink(track, objects, slot);
  for (let row = 0; row < tracks.length; row++) {
    track = tracks[row];
    const { x, y } = track;
    const radius = radiusOf(track);
    const isOver = models && least === 0 && !models.mayContinue(row);
    const count = isOver
      ? 0
      : index.search(x, y, radius, track.seen.polarity[track.index] ? accept : undefined);
    for (let i = 0; i < count; i++) {
      const found = index.found[i];
      const gain = models
        ? Math.max(least, models.logOdds(row, found, objects.x[found] - x, objects.y[found] - y))
        : (Math.max(0, 1 - index.squared[i] / (radius * radius || 1)) + LEAST_GAIN) / (1 + track.misses);
      if (gain > 0) candidates.add(found, gain);
    }
    candidates.endRow();
  }
  return solveAssignment(candidates);
}

export const assignment = defineArrayTracker({
  name: 'assignment',
  summary:
    'Links objects by solving the linear assignment problem, on distance or on likelihood. It closes gaps.',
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
    maxBreak: MAX_BREAK,
    predict: param.boolean({
      default: false,
      help:
        "Links by likelihood, from each track's velocity, size, brightness and scatter, in place of distance " +
        'alone. It is made for bright points, and makes a long maxGap and a wide jitter safe.',
    }),
    adaptive: param.boolean({
      default: true,
      help:
        'Narrows the search below the speed limit when so many objects appear in each frame that a distant one ' +
        'is likelier to be new. Turn it off to keep the very fastest steps, at the price of more false links.',
    }),
  },
  start(context) {
    const { params, grid, scaleKm, cadenceS, warn } = context;
    const { jitter, maxSpeed, adaptive } = params;
    const sampling = { scaleKm: scaleKm ?? USUAL_SCALE_KM, cadenceS: cadenceS ?? USUAL_CADENCE_S };
    const models = params.predict ? new TrackModels({ ...sampling, width: grid.width, maxSpeed }) : undefined;
    const chance = adaptive && !models ? new ChanceModel(jitter + maxSpeed) : undefined;
    const least = adaptive ? 0 : LEAST_GAIN;
    const mayMiss = wholeFrames(params.maxGap);
    // Over more than the longest gap, nothing keeps to its top speed in a straight line.
    const straight = mayMiss + 1.5;
    const flightTime = (elapsed: number): number => Math.min(elapsed, Math.sqrt(straight * elapsed));
    return linkFrames(context, (tracks, objects, time, isAfterBreak) => {
      // Tracks that have missed as many frames were last seen in the same one.
      const radii: number[] = [];
      const radiusOf = (track: OpenTrack): number =>
        (radii[track.misses] ??= Math.min(
          jitter + maxSpeed * flightTime(time - track.time),
          Math.max(jitter, chance?.plausibleRadius(track, time) ?? Infinity),
        ));
      models?.predict(tracks, objects, time);
      let links = match(tracks, objects, radiusOf, models, least);
      if (adaptive && tracks.every((track) => blindFrames(track, time) > mayMiss)) {
        // Steps of one cadence say little of those across a break, so these are taken from the links themselves.
        const lengths = linkLengths(tracks, objects, links.columnOf);
        const longest = Math.max(jitter, LONGEST_OVER_MEDIAN * median(lengths));
        if (lengths.length >= LINKS_FOR_MEDIAN)
          links = match(tracks, objects, (track) => Math.min(longest, radiusOf(track)), models, least);
      }
      const { columnOf, optimal } = links;
      models?.update(tracks, objects, columnOf, isAfterBreak);
      chance?.learn(tracks, objects, columnOf, time);
      if (!optimal) {
        warn({
          code: 'links-not-optimal',
          message:
            'So many objects lie within reach of each other that some links are the nearest free ones, ' +
            'not the optimal ones. Lower maxSpeed, jitter or maxGap.',
        });
      }
      return columnOf;
    });
  },
});
