import { expect, it } from 'vitest';
import { fromBytes, toBytes } from '../src/execution/record-bytes.js';

const record = {
  note: 'é',
  missing: NaN,
  lists: [
    Uint8Array.of(1, 2, 3),
    Float64Array.of(0.1, NaN),
    new Int32Array(),
    Int32Array.of(4, 5, 6).subarray(1),
  ],
  warp: { dx: Float32Array.of(0.5) },
};

it('gives a record back, with arrays that lie in its bytes', () => {
  const bytes = toBytes(record);
  const read = fromBytes(bytes);
  expect(read).toEqual(record);
  expect(read.lists[1].buffer).toBe(bytes.buffer);
});

it('reads bytes that begin anywhere', () => {
  expect(fromBytes(Uint8Array.of(0, ...toBytes(record)).subarray(1))).toEqual(record);
});
