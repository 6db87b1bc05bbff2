import { PairGains, MaskIndex, solveAssignment } from '@mbptrack/kernels';
import { defineArrayTracker, param, type ObjectArrays } from '@mbptrack/core/plugin';
import { MAX_BREAK } from './breaks.js';
import { movedPixels } from './carry.js';
import { linkFrames, MAX_GAP, mayLink } from './linking.js';

const pixelsOf = ({ pixels, starts, ends }: ObjectArrays, index: number): Int32Array =>
  pixels.subarray(starts[index], ends[index]);

export const overlap = defineArrayTracker({
  name: 'overlap',
  summary: 'Links objects by the overlap of their outlines, maximising the total overlap. It closes gaps.',
  role: 'track',
  inputs: { objects: 'objects' },
  parameters: {
    minOverlap: param.number({
      default: 0,
      min: 0,
      max: 1,
      help:
        'The fraction of the smaller mask that the two must share; at 0, one pixel is enough. ' +
        'Raise it if tracks pass to neighbours that they only graze.',
    }),
    maxGap: MAX_GAP,
    maxBreak: MAX_BREAK,
  },
  start(context) {
    const { params, grid } = context;
    const index = new MaskIndex(grid.width, grid.height);
    return linkFrames(context, (tracks, objects) => {
      index.set(Array.from(objects.starts, (_, slot) => ({ pixels: pixelsOf(objects, slot) })));
      const candidates = new PairGains(tracks.length, objects.count);
      for (const track of tracks) {
        const { seen, misses } = track;
        const pixels = pixelsOf(seen, track.index);
        const from = { x: seen.x[track.index], y: seen.y[track.index] };
        index.overlaps(movedPixels(pixels, from, track, grid), (slot, shared) => {
          const before = pixels.length;
          const after = objects.ends[slot] - objects.starts[slot];
          if (shared / Math.min(before, after) < params.minOverlap) return;
          if (!mayLink(track, objects, slot)) return;
          candidates.add(slot, shared / (before + after - shared) / (1 + misses));
        });
        candidates.endRow();
      }
      return solveAssignment(candidates).columnOf;
    });
  },
});
