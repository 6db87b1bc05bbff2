import type { DetectedObject } from '@mbptrack/core';

/** For each object, which of some lists has its measurement, or −1, and its index there. */
export interface Origins {
  readonly lists: Int32Array;
  readonly indices: Int32Array;
}

function isSame(a: DetectedObject, b: DetectedObject): boolean {
  return a.x === b.x && a.y === b.y && !a.fitted === !b.fitted && a.polarity === b.polarity;
}

/** Finds the objects that sequence stages have passed on without moving them. */
export function originsOf(
  objects: readonly DetectedObject[],
  known: readonly (readonly DetectedObject[])[],
): Origins {
  const lists = new Int32Array(objects.length).fill(-1);
  const indices = new Int32Array(objects.length);
  known.forEach((sources, list) => {
    let byPixels: Map<Int32Array, number> | undefined;
    for (let i = 0, next = 0; i < objects.length; i++) {
      const { pixels } = objects[i];
      // Trackers mostly keep the order, and then no map is needed.
      while (next < sources.length && sources[next].pixels !== pixels) next++;
      if (next === sources.length)
        byPixels ??= new Map(sources.map((source, index) => [source.pixels, index]));
      const index = byPixels ? byPixels.get(pixels) : next;
      if (index === undefined || !isSame(sources[index], objects[i])) continue;
      lists[i] = list;
      indices[i] = index;
    }
  });
  return { lists, indices };
}
