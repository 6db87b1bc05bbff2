// A frame's objects between the sequence stages. They travel as arrays, and become objects only for a stage that asks.
import type { DetectedObject, ObjectArrays, ObjectChanges, TrackedObject } from '../model/objects.js';
import { FIRST_VALUE, packObjects, unpackObjects, unpackPixels, type PackedObjects } from './packing.js';

type Numbers = Int8Array | Uint8Array | Int32Array | Float64Array;

function gather<Kind extends Numbers>(array: Kind, indices: ArrayLike<number> | 'all'): Kind {
  if (indices === 'all') return array;
  const gathered = new (array.constructor as new (length: number) => Kind)(indices.length);
  for (let i = 0; i < indices.length; i++) gathered[i] = array[indices[i]];
  return gathered;
}

export interface ObjectTable extends ObjectArrays {
  readonly valueNames: readonly string[];
  /** The table that these objects were first selected from, if any, and the index of each in it. */
  readonly source?: ObjectTable;
  readonly sourceIndices: Int32Array;
  /** Objects that a selection passes on keep their `pixels`, so that the two can be matched. */
  objects(): readonly (DetectedObject & Partial<TrackedObject>)[];
}

function selection(
  from: ObjectTable,
  given: ArrayLike<number> | 'all',
  changes: ObjectChanges = {},
): ObjectTable {
  const indices = given === 'all' ? given : new Int32Array(given);
  const count = indices === 'all' ? from.count : indices.length;
  const values = new Map(Object.entries(changes.values ?? {}));
  if (indices !== 'all' && indices.some((index) => index < 0 || index >= from.count))
    throw new Error(`"select" takes indices from 0 to ${from.count - 1}`);
  if ([changes.particle, changes.filled, ...values.values()].some((list) => list && list.length !== count))
    throw new Error('each change in "select" needs a value for every object that is selected');
  let objects: ReturnType<ObjectTable['objects']> | undefined;
  const objectAt = (_: unknown, i: number): DetectedObject => {
    const earlier = from.objects()[indices === 'all' ? i : indices[i]];
    if (Object.keys(changes).length === 0) return earlier;
    const object = { ...earlier, particle: table.particle[i] };
    if (changes.filled) object.filled = changes.filled[i] ? true : undefined;
    for (const [name, list] of values) object.values = { ...object.values, [name]: list[i] };
    return object;
  };
  const table: ObjectTable = {
    count,
    x: gather(from.x, indices),
    y: gather(from.y, indices),
    polarity: gather(from.polarity, indices),
    particle: changes.particle ?? gather(from.particle, indices),
    filled: changes.filled ?? gather(from.filled, indices),
    pixels: from.pixels,
    starts: gather(from.starts, indices),
    ends: gather(from.ends, indices),
    valueNames: [...new Set([...from.valueNames, ...values.keys()])],
    source: from.source ?? from,
    sourceIndices: gather(from.sourceIndices, indices),
    values: (name) => values.get(name)?.slice() ?? gather(from.values(name), indices),
    select: (...chosen) => selection(table, ...chosen),
    objects: () => (objects ??= Array.from({ length: count }, objectAt)),
  };
  return table;
}

/** `objects` are those that were packed, if they are at hand. */
export function unpackTable(
  packed: PackedObjects,
  objects?: ReturnType<ObjectTable['objects']>,
): ObjectTable {
  const { areas, valueNames, numbers, flags } = packed;
  const count = areas.length;
  const column = (index: number): Float64Array => numbers.slice(index * count, (index + 1) * count);
  const outlines = unpackPixels(packed);
  const [particle, filled, sourceIndices] = [
    new Float64Array(count),
    new Uint8Array(count),
    new Int32Array(count),
  ];
  for (let i = 0; i < count; i++) sourceIndices[i] = i;
  objects?.forEach((object, i) => {
    particle[i] = object.particle ?? 0;
    filled[i] = object.filled ? 1 : 0;
  });
  const table: ObjectTable = {
    count,
    x: column(0),
    y: column(1),
    polarity: flags.subarray(0, count),
    particle,
    filled,
    pixels: outlines.pixels,
    starts: outlines.edges.subarray(0, count),
    ends: outlines.edges.subarray(1),
    valueNames,
    source: undefined,
    sourceIndices,
    values: (name) =>
      valueNames.includes(name)
        ? column(FIRST_VALUE + valueNames.indexOf(name))
        : new Float64Array(count).fill(NaN),
    select: (...chosen) => selection(table, ...chosen),
    objects: () => (objects ??= unpackObjects(packed, outlines)),
  };
  return table;
}

/** The list is copied, in case its stage goes on to reuse it. */
export const tableOf = (objects: readonly DetectedObject[]): ObjectTable =>
  unpackTable(packObjects(objects), [...objects]);

export const isTable = (value: object): value is ObjectTable => 'sourceIndices' in value;
