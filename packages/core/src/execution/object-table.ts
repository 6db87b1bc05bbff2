// A frame's objects between the sequence stages. They travel as arrays, and become objects only for a stage that asks.
import type { DetectedObject, ObjectArrays, ObjectChanges, TrackedObject } from '../model/objects.js';
import { FIRST_VALUE, packObjects, unpackObjects, unpackPixels, type PackedObjects } from './packing.js';

type Objects = readonly (DetectedObject & Partial<TrackedObject>)[];

/** What all the selections from one list of objects share. */
interface Source {
  readonly packed: PackedObjects;
  readonly outlines: ReturnType<typeof unpackPixels>;
  objects: Objects | undefined;
}

/** The table that a selection was made from, with the indices in it and the changes. */
interface Selection {
  readonly from: ObjectTable;
  readonly indices: Int32Array;
  readonly changes: ObjectChanges;
}

function ascending(count: number): Int32Array {
  const indices = new Int32Array(count);
  for (let i = 0; i < count; i++) indices[i] = i;
  return indices;
}

function gather(values: Float64Array, indices: Int32Array, first = 0): Float64Array {
  const gathered = new Float64Array(indices.length);
  for (let i = 0; i < indices.length; i++) gathered[i] = values[first + indices[i]];
  return gathered;
}

export class ObjectTable implements ObjectArrays {
  readonly count: number;
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly polarity: Int8Array;
  readonly pixels: Int32Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  private list: Objects | undefined;

  /** `sourceIndices` are the objects' places in the source. */
  constructor(
    readonly source: Source,
    readonly sourceIndices: Int32Array,
    readonly particle: Float64Array,
    readonly filled: Uint8Array,
    private readonly selection?: Selection,
  ) {
    const { areas, numbers, flags } = source.packed;
    const { pixels, edges } = source.outlines;
    const count = (this.count = sourceIndices.length);
    const [polarity, starts, ends] = [new Int8Array(count), new Int32Array(count), new Int32Array(count)];
    for (let i = 0; i < count; i++) {
      polarity[i] = flags[sourceIndices[i]];
      starts[i] = edges[sourceIndices[i]];
      ends[i] = edges[sourceIndices[i] + 1];
    }
    this.x = gather(numbers, sourceIndices);
    this.y = gather(numbers, sourceIndices, areas.length);
    [this.polarity, this.pixels, this.starts, this.ends] = [polarity, pixels, starts, ends];
  }

  get valueNames(): readonly string[] {
    const { selection } = this;
    if (!selection) return this.source.packed.valueNames;
    return [...selection.from.valueNames, ...Object.keys(selection.changes.values ?? {})];
  }

  values(name: string): Float64Array {
    if (this.selection) {
      const { from, indices, changes } = this.selection;
      const { values = {} } = changes;
      return Object.hasOwn(values, name)
        ? new Float64Array(values[name])
        : gather(from.values(name), indices);
    }
    const { numbers, valueNames } = this.source.packed;
    const first = (FIRST_VALUE + valueNames.indexOf(name)) * this.count;
    return valueNames.includes(name)
      ? numbers.slice(first, first + this.count)
      : new Float64Array(this.count).fill(NaN);
  }

  select(given: ArrayLike<number> | 'all', changes: ObjectChanges = {}): ObjectTable {
    const indices = given === 'all' ? ascending(this.count) : new Int32Array(given);
    const count = indices.length;
    const lists = [changes.particle, changes.filled, ...Object.values(changes.values ?? {})];
    if (lists.some((list) => list && list.length !== count))
      throw new Error('each change in "select" needs a value for every object that is selected');
    const [inSource, filled] = [new Int32Array(count), new Uint8Array(count)];
    for (let i = 0; i < count; i++) {
      if (indices[i] < 0 || indices[i] >= this.count)
        throw new Error(`"select" takes indices from 0 to ${this.count - 1}`);
      inSource[i] = this.sourceIndices[indices[i]];
      filled[i] = this.filled[indices[i]];
    }
    // The changes are copied, in case the stage goes on to reuse its arrays.
    const values = Object.fromEntries(
      Object.entries(changes.values ?? {}).map(([name, list]) => [name, new Float64Array(list)]),
    );
    const particle = changes.particle ? new Float64Array(changes.particle) : gather(this.particle, indices);
    if (changes.filled) filled.set(changes.filled);
    const selection = { from: this, indices, changes: changes.values ? { ...changes, values } : changes };
    return new ObjectTable(this.source, inSource, particle, filled, selection);
  }

  /** Objects that a selection passes on keep their `pixels`, so that the two can be matched. */
  objects(): Objects {
    const { source, selection } = this;
    if (!selection) return (source.objects ??= unpackObjects(source.packed, source.outlines));
    const { from, indices, changes } = selection;
    return (this.list ??= Array.from(indices, (index, i) => {
      if (Object.keys(changes).length === 0) return from.objects()[index];
      const object = { ...from.objects()[index], particle: this.particle[i] };
      if (changes.filled) object.filled = this.filled[i] ? true : undefined;
      for (const [name, list] of Object.entries(changes.values ?? {}))
        object.values = { ...object.values, [name]: list[i] };
      return object;
    }));
  }
}

/** `objects` are those that were packed, if they are at hand. */
export function unpackTable(packed: PackedObjects, objects?: Objects): ObjectTable {
  const count = packed.areas.length;
  const [particle, filled] = [new Float64Array(count), new Uint8Array(count)];
  objects?.forEach((object, i) => {
    particle[i] = object.particle ?? 0;
    filled[i] = object.filled ? 1 : 0;
  });
  return new ObjectTable(
    { packed, outlines: unpackPixels(packed), objects },
    ascending(count),
    particle,
    filled,
  );
}

/** The list is copied, in case its stage goes on to reuse it. */
export const tableOf = (objects: readonly DetectedObject[]): ObjectTable =>
  unpackTable(packObjects(objects), [...objects]);

export const isTable = (value: object): value is ObjectTable => value instanceof ObjectTable;
