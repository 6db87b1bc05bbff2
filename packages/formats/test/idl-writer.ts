// Writes IDL save files without the code under test. test/system/idl.test.ts checks them with scipy.
import { deflateSync } from 'node:zlib';

const words = (...values) => Buffer.from(Uint32Array.from(values).buffer).swap32();
const padded = (bytes) => Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3)]);
const name = (value) => Buffer.concat([words(value.length), padded(Buffer.from(value, 'latin1'))]);
const swapped = (values) => Buffer.from(values.buffer)[`swap${8 * values.BYTES_PER_ELEMENT}`]();

/** By IDL's type code: the bytes of a value in memory, and the values as they are stored. */
const TYPES = {
  1: [1, (values) => Buffer.concat([words(values.length), padded(Buffer.from(values))])],
  2: [2, (values) => words(...values)],
  3: [4, (values) => words(...values)],
  4: [4, (values) => swapped(Float32Array.from(values))],
  5: [8, (values) => swapped(Float64Array.from(values))],
  6: [8, (values) => swapped(Float32Array.from(values.flatMap((value) => [value, 0])))],
  12: [2, (values) => words(...values)],
  13: [4, (values) => words(...values)],
  14: [8, (values) => swapped(BigInt64Array.from(values, BigInt))],
  15: [8, (values) => swapped(BigUint64Array.from(values, BigInt))],
};

/** Values that count up from `first`. `shape` has the fastest axis first, as in IDL. */
export function array(type, shape, first = 0) {
  const values = Array.from({ length: shape.reduce((all, size) => all * size) }, (_, i) => first + i);
  return { type, shape, flags: 20, size: TYPES[type][0], data: TYPES[type][1](values) };
}

export const text = (value) => ({
  type: 7,
  flags: 0,
  data: value ? Buffer.concat([words(value.length), name(value)]) : words(0),
});

/** An array of structures, from an object of tags for each. */
export const structure = (elements, title = '') => ({
  type: 8,
  shape: [elements.length],
  flags: 52,
  size: 0,
  title,
  tags: elements[0],
  data: Buffer.concat(elements.flatMap((tags) => Object.values(tags).map(({ data }) => data))),
});

function describeArray({ shape, size }, wide) {
  const count = shape.reduce((all, length) => all * length);
  const sizes = Array.from({ length: 8 }, (_, i) => shape[i] ?? 1);
  return wide
    ? words(18, 0, size, 0, size * count, 0, count, shape.length, 0, 0, ...sizes.flatMap((each) => [0, each]))
    : words(8, size, size * count, count, shape.length, 0, 0, 8, ...sizes);
}

function describeStructure({ title, tags }, described) {
  const list = Object.values(tags);
  const isKnown = title !== '' && described.has(title);
  described.add(title);
  const opening = [words(9), name(title), words(isKnown ? 9 : 8, list.length, 0)];
  if (isKnown) return Buffer.concat(opening);
  return Buffer.concat([
    ...opening,
    ...list.map(({ type, flags }) => words(0, type, flags)),
    ...Object.keys(tags).map(name),
    ...list.filter(({ shape }) => shape).map((tag) => describeArray(tag, false)),
    ...list.filter((tag) => tag.tags).map((tag) => describeStructure(tag, described)),
  ]);
}

/** `wide` gives the 64-bit description of arrays. `spoil` may change each record before it is compressed. */
export function saveFile(variables, { compressed = false, wide = false, spoil = (record) => record } = {}) {
  const parts = [Buffer.from([83, 82, 0, compressed ? 6 : 4])];
  const described = new Set();
  let end = 4;
  for (const [title, variable] of Object.entries(variables)) {
    const record = Buffer.concat([
      name(title),
      words(variable.type, variable.flags),
      ...(variable.shape ? [describeArray(variable, wide)] : []),
      ...(variable.tags ? [describeStructure(variable, described)] : []),
      words(7),
      variable.data,
    ]);
    spoil(record);
    const content = compressed ? deflateSync(record) : record;
    end += 16 + content.length;
    parts.push(words(2, end, 0, 0), content);
  }
  return Buffer.concat([...parts, words(6, 0, 0, 0)]);
}
