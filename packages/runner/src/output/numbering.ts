import type { DetectedObject, TrackedObject } from '@mbptrack/core';

export interface Numbered {
  readonly particle: number;
  readonly object: DetectedObject & Partial<TrackedObject>;
}

/** Numbers tracks from 1 as they first appear. An object that no tracker has seen is a track of its own. */
export class Numbering {
  private readonly known = new Map<number, number>();
  private count = 0;

  /** Returns one frame's objects by ascending number. */
  assign(objects: readonly (DetectedObject & Partial<TrackedObject>)[]): Numbered[] {
    const numbered: Numbered[] = [];
    const newcomers: Numbered['object'][] = [];
    for (const object of objects) {
      const particle = object.particle === undefined ? undefined : this.known.get(object.particle);
      if (particle === undefined) newcomers.push(object);
      else numbered.push({ particle, object });
    }
    numbered.sort((a, b) => a.particle - b.particle);
    for (const object of newcomers.sort((a, b) => a.pixels[0] - b.pixels[0])) {
      numbered.push({ particle: ++this.count, object });
      if (object.particle !== undefined) this.known.set(object.particle, this.count);
    }
    return numbered;
  }
}
