// A break is time in which nothing could be seen: a run of unusable frames, or a pause of the camera.
import { median, PointIndex } from '@mbptrack/kernels';
import { param, type ObjectArrays, type Position } from '@mbptrack/core/plugin';

/** The usual limit is about half the life of a bright point. Without a cadence, the frames stand in. */
const USUAL_BREAK = { seconds: 120, frames: 10 };
/** Links across a break are believed while chance would make less than this share of the closer half. */
const MOST_CHANCE = 1 / 3;
const DECOYS = 8;

export const MAX_BREAK = param.duration({
  default: 'auto',
  or: ['auto'],
  min: 0,
  help:
    'The longest spell of unusable or missing frames to follow tracks across, even beyond maxGap, provided the ' +
    'links are more common than chance would make them. auto is 2 min, or the median age of the tracks if that is more. ' +
    'At 0 such frames count towards maxGap.',
});

/** `maxBreak: auto` in frames. `ages` are those of the tracks last seen before the break. */
export function usualBreak(cadenceS: number | null, ages: readonly number[]): number {
  const usual = cadenceS ? USUAL_BREAK.seconds / cadenceS : USUAL_BREAK.frames;
  return ages.length > 0 ? Math.max(usual, median(ages)) : usual;
}

type Tracks = readonly Position[];

export function linkLengths(tracks: Tracks, objects: ObjectArrays, links: Int32Array): number[] {
  return tracks.flatMap(({ x, y }, row) =>
    links[row] < 0 ? [] : [Math.hypot(objects.x[links[row]] - x, objects.y[links[row]] - y)],
  );
}

/**
 * Whether the links across a break are real. After a jump of the pointing, or when the objects are all new,
 * tracks find objects no closer than they would if they were moved aside.
 */
export function beatsChance(tracks: Tracks, objects: ObjectArrays, links: Int32Array): boolean {
  const lengths = linkLengths(tracks, objects, links);
  if (lengths.length === 0) return false;
  const radius = median(lengths);
  const aside = Math.max(4 * radius, 1);
  const index = new PointIndex(objects, 1);
  let byChance = 0;
  for (let decoy = 0; decoy < DECOYS; decoy++) {
    const heading = (2 * Math.PI * (decoy + 0.3)) / DECOYS;
    const [dx, dy] = [aside * Math.cos(heading), aside * Math.sin(heading)];
    for (const position of tracks)
      byChance += index.search(position.x + dx, position.y + dy, radius) / DECOYS;
  }
  return byChance < (MOST_CHANCE * lengths.length) / 2;
}
