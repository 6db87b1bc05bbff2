import { objectFromPixels } from '@mbptrack/core';
import fc from 'fast-check';
import { inflateRawSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { Shapes } from '../page/data/shapes.js';
import { StoredBlobs } from '../src/blobs.js';
import { packLabels, packObjects } from '../src/pack-shapes.js';

const GRID = { width: 5, height: 4, bin: 2, left: 3, top: 7 };
const corner = (x, y) => [GRID.left + x * GRID.bin - 0.5, GRID.top + y * GRID.bin - 0.5];

function unpacked(pack) {
  let bytes;
  pack(new StoredBlobs((_, deflated) => (bytes = new Uint8Array(inflateRawSync(deflated))), Infinity));
  return new Shapes(new Int32Array(bytes.buffer), GRID);
}

/** The outline of one object, cut into the sides of single pixels. */
function tracedSides(shapes, id) {
  const sides = [];
  let from;
  const lineTo = (x, y) => {
    const [dx, dy] = [Math.sign(x - from[0]) * GRID.bin, Math.sign(y - from[1]) * GRID.bin];
    for (let [u, v] = from; u < x || v < y; u += dx, v += dy) sides.push(`${[u, v]} ${[u + dx, v + dy]}`);
  };
  for (const shape of shapes.all.filter((it) => it.id === id))
    shapes.trace(shape, { moveTo: (...to) => (from = to), lineTo });
  return sides.sort();
}

function plainSides(labels, id) {
  const has = (x, y) => x >= 0 && x < GRID.width && labels[y * GRID.width + x] === id;
  const sides = [];
  for (let y = 0; y <= GRID.height; y++) {
    for (let x = 0; x <= GRID.width; x++) {
      if (has(x, y) !== has(x - 1, y)) sides.push(`${corner(x, y)} ${corner(x, y + 1)}`);
      if (has(x, y) !== has(x, y - 1)) sides.push(`${corner(x, y)} ${corner(x + 1, y)}`);
    }
  }
  return sides.sort();
}

it('outlines and finds any packed objects exactly, on a cropped and binned grid', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(2), { minLength: 20, maxLength: 20 }), (labels) => {
      const objects = [1, 2].map((id) =>
        objectFromPixels(
          [...labels.keys()].filter((i) => labels[i] === id),
          GRID.width,
        ),
      );
      for (const shapes of [
        unpacked((blobs) => packLabels(blobs, Int32Array.from(labels), GRID)),
        unpacked((blobs) => packObjects(blobs, objects, GRID)),
      ]) {
        for (const id of [1, 2]) expect(tracedSides(shapes, id)).toEqual(plainSides(labels, id));
        const corners = labels.map((_, i) => corner(i % GRID.width, Math.floor(i / GRID.width)));
        expect(corners.map(([x, y]) => shapes.idAt({ x: x + 0.01, y: y + 1.99 }))).toEqual(labels);
      }
    }),
    { seed: 1 },
  );
});

it('draws an outline outside its object, and knows its middle and length', () => {
  const shapes = unpacked((blobs) => packObjects(blobs, [objectFromPixels([6, 7, 8], GRID.width)], GRID));
  const ends = [];
  const add = (x, y) => ends.push({ x, y });
  shapes.trace(shapes.all[0], { moveTo: add, lineTo: add }, 0.25);
  expect(ends.filter((end) => shapes.idAt(end) > 0)).toEqual([]);
  expect(shapes.all[0]).toMatchObject({ x: 7.5, y: 9.5, angle: 0 });
  expect(shapes.all[0].major / shapes.all[0].minor).toBeCloseTo(3);
});
