import { objectFromPixels, type DetectedObject } from '@mbptrack/core/plugin';

/** The objects that `labels` numbers from 1 to `count`; 0 is background. Unused numbers give no object. */
export function objectsFromLabels(labels: Int32Array, count: number, width: number): DetectedObject[] {
  const ends = new Int32Array(count + 2);
  for (let at = 0; at < labels.length; at++) if (labels[at] > 0) ends[labels[at] + 1]++;
  for (let label = 1; label <= count; label++) ends[label + 1] += ends[label];
  const pixels = new Int32Array(ends[count + 1]);
  for (let at = 0; at < labels.length; at++) if (labels[at] > 0) pixels[ends[labels[at]]++] = at;
  const objects: DetectedObject[] = [];
  for (let label = 1; label <= count; label++) {
    if (ends[label] > ends[label - 1])
      objects.push(objectFromPixels(pixels.subarray(ends[label - 1], ends[label]), width));
  }
  return objects;
}

/** Sets of the numbers from 0 to `count` − 1, which can be joined. */
export class DisjointSets {
  private readonly parents: Int32Array;

  constructor(count: number) {
    this.parents = new Int32Array(count).map((_, member) => member);
  }

  rootOf(member: number): number {
    const { parents } = this;
    let at = member;
    while (parents[at] !== at) at = parents[at] = parents[parents[at]];
    return at;
  }

  /** The lower of the two roots becomes the root of both. */
  join(a: number, b: number): void {
    const rootA = this.rootOf(a);
    const rootB = this.rootOf(b);
    this.parents[Math.max(rootA, rootB)] = Math.min(rootA, rootB);
  }
}
