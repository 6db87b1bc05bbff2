// What came and went in a frame when parameters changed.
import type { PackedObjects } from '../../src/served-data.js';
import { findPartners } from '../compare/matching.js';
import { inflate } from '../data/blobs.js';
import { loadShapes, type LoadedFrame } from '../data/frame.js';
import type { Position } from '../data/grid.js';
import type { Shapes } from '../data/shapes.js';

export interface Candidate extends Position {
  /** Its id among the shapes. */
  readonly particle: number;
  /** NaN where it has none. */
  readonly confidence: number;
}

export interface Candidates {
  readonly shapes: Shapes | null;
  readonly points: readonly Candidate[];
}

export interface Redone {
  readonly before: Candidates;
  readonly after: Candidates;
  readonly spare: Candidates;
}

const NONE: Candidates = { shapes: null, points: [] };

export async function loadCandidates(packed: PackedObjects | null): Promise<Candidates> {
  if (!packed) return NONE;
  const marks = new Float32Array(await inflate(packed.blob));
  const points = Array.from({ length: marks.length / 3 }, (_, i) => {
    const [x, y, confidence] = marks.subarray(3 * i, 3 * i + 3);
    return { particle: i + 1, x, y, confidence };
  });
  return { points, shapes: packed.shapes && (await loadShapes(packed.shapes)) };
}

/** The stored frame, which serves until the server has redone it. */
export function asStored({ shapes, points, detections }: LoadedFrame): Redone {
  const confidences = detections.table.values('confidence');
  const stored = {
    shapes,
    points: points.map((point) => ({ ...point, confidence: confidences[point.row] })),
  };
  return { before: stored, after: stored, spare: NONE };
}

export interface Changes {
  /** Of `after`, and of `spare`. */
  readonly stayed: ReadonlySet<Candidate>;
  readonly came: ReadonlySet<Candidate>;
  /** Of `before`. */
  readonly went: ReadonlySet<Candidate>;
}

/** With `slider`, the result is estimated for another least confidence than the one that it was made with. */
export function findChanges(
  { before, after, spare }: Redone,
  slider?: { madeWith: number; now: number },
): Changes {
  const { madeWith = 0, now = 0 } = slider ?? {};
  const kept = after.points.filter(({ confidence }) => !(now > madeWith && confidence < now));
  const below = spare.points.filter(({ confidence }) => confidence >= now && confidence < madeWith);
  const isFilledIn = findPartners(below, kept);
  const result = [...kept, ...below.filter((_, i) => !isFilledIn[i])];
  const [wasThere, isThere] = [findPartners(result, before.points), findPartners(before.points, result)];
  return {
    stayed: new Set(result.filter((_, i) => wasThere[i])),
    came: new Set(result.filter((_, i) => !wasThere[i])),
    went: new Set(before.points.filter((_, i) => !isThere[i])),
  };
}
