import type { ObjectArrays } from '@mbptrack/core';

/** The objects of a frame, by ascending number. */
export interface Numbered {
  readonly particles: Int32Array;
  /** Where each is in the list that was numbered. */
  readonly indices: Int32Array;
}

/** Numbers tracks from 1 as they first appear. An object that no tracker has seen is a track of its own. */
export class Numbering {
  private readonly known = new Map<number, number>();
  private count = 0;

  constructor(private readonly isTracked: boolean) {}

  assign({ count: length, particle, pixels, starts }: ObjectArrays): Numbered {
    // One number for each object, which sorts without a function to compare.
    const keys = new Float64Array(length);
    const newcomers: number[] = [];
    for (let index = 0; index < length; index++) {
      const number = this.known.get(particle[index]);
      if (number === undefined) newcomers.push(index);
      else keys[index] = number * length + index;
    }
    for (const index of newcomers.sort((a, b) => pixels[starts[a]] - pixels[starts[b]])) {
      keys[index] = ++this.count * length + index;
      if (this.isTracked) this.known.set(particle[index], this.count);
    }
    keys.sort();
    const [particles, indices] = [new Int32Array(length), new Int32Array(length)];
    for (let i = 0; i < length; i++) {
      particles[i] = Math.floor(keys[i] / length);
      indices[i] = keys[i] - particles[i] * length;
    }
    return { particles, indices };
  }
}
