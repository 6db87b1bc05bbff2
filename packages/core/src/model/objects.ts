/** One object in one frame. The objects of a frame share no pixel. Never change one: make a copy. */
export interface DetectedObject {
  /** Indices `y * width + x` on the stage's grid, ascending, at least one. */
  readonly pixels: Int32Array;
  /** The position that trackers link: the unweighted centroid, unless `fitted`. */
  readonly x: number;
  readonly y: number;
  /** The stage located the object itself, so the tables report x and y and not the host's centroid. */
  readonly fitted?: boolean;
  /** The sign of a feature in signed data. Trackers never link opposite signs. */
  readonly polarity?: 1 | -1;
  /** Values for the table columns that this stage or an earlier one declares. */
  readonly values?: Readonly<Record<string, number>>;
}

export interface TrackedObject extends DetectedObject {
  /** A positive integer, once a frame at most. The host renumbers tracks from 1 for the tables. */
  readonly particle: number;
  /** The detector missed the object in this frame, and a sequence stage supplied it. */
  readonly filled?: boolean;
}

/** What a tracker sets on the objects that it passes on. Each list is parallel to those. */
export interface ObjectChanges {
  readonly particle?: Float64Array;
  readonly filled?: Uint8Array;
  readonly values?: Readonly<Record<string, Float64Array>>;
}

/** A frame's objects as typed arrays, with the meanings of `TrackedObject`. Never change one: use `select`. */
export interface ObjectArrays {
  readonly count: number;
  readonly x: Float64Array;
  readonly y: Float64Array;
  /** These three hold 0 for an object that has none. */
  readonly polarity: Int8Array;
  readonly particle: Float64Array;
  readonly filled: Uint8Array;
  /** Object i has the pixels from `starts[i]` up to `ends[i]`. */
  readonly pixels: Int32Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  /** Gives a new array of one of the objects' `values`, with NaN where an object lacks it. */
  values(name: string): Float64Array;
  /** Gives the objects at the indices listed, or all of them, with some changes. */
  select(indices: ArrayLike<number> | 'all', changes?: ObjectChanges): ObjectArrays;
}

/** Makes an object at the unweighted centroid of its pixels, which may come in any order. */
export function objectFromPixels(indices: ArrayLike<number>, width: number): DetectedObject {
  const pixels = new Int32Array(indices);
  let sumX = 0;
  let sumY = 0;
  let ascending = true;
  for (let i = 0; i < pixels.length; i++) {
    const y = (pixels[i] / width) | 0;
    sumX += pixels[i] - y * width;
    sumY += y;
    if (i > 0 && pixels[i] < pixels[i - 1]) ascending = false;
  }
  if (!ascending) pixels.sort();
  return { pixels, x: sumX / pixels.length, y: sumY / pixels.length };
}

/** A row of a file of picked points or of truth, in stored-frame coordinates. */
export interface Point {
  readonly x: number;
  readonly y: number;
  /** The frame is absent when the file names none. */
  readonly frame?: number;
  readonly particle?: number;
  /** In a truth table, a match to this row counts neither way. */
  readonly ignore?: boolean;
  /** A truth table may give the true area, in px². */
  readonly area?: number;
  /** Another tool's results may give a confidence, which passes to the object. */
  readonly confidence?: number;
  readonly polarity?: 1 | -1;
  /** A table that is linked without images may give the position with the image's motion taken out. */
  readonly steady?: { readonly x: number; readonly y: number };
}
