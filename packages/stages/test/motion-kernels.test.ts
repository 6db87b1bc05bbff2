import fc from 'fast-check';
import { expect, it } from 'vitest';
import { gaussianBlur } from '@mbptrack/kernels';
import { CELL, Cells, cellsIn, MARGIN } from '../src/track/image-motion/cells.js';
import { fitLocal } from '../src/track/image-motion/local-shifts.js';
import { indicesAbove, subtractBackground } from '../src/track/image-motion/texture.js';
import { sumOfShifted } from '../src/track/image-motion/warp.js';

const SEEDED = { seed: 1, numRuns: 30 };
const side = fc.integer({ min: 12, max: 31 });

/** Rough values, with some NaN. */
const noise = (length, seed) =>
  Float32Array.from({ length }, (_, at) => ((at * 7 + seed) % 53 === 0 ? NaN : Math.sin(at * at + seed)));

it('sums over each cell as plain loops do', () => {
  const shift = fc.integer({ min: -90, max: 90 }).map((eighths) => eighths / 8);
  fc.assert(
    fc.property(side, side, shift, shift, fc.nat(99), (width, height, dx, dy, seed) => {
      const [a, b] = [seed, seed + 1].map((one) => noise(width * height, one));
      const cells = new Cells(...Object.values(cellsIn({ width, height })));
      const guess = cells.newVectorField();
      cells.compare(
        { data: a, width, height },
        { data: b, width, height },
        { x: guess.x.fill(dx), y: guess.y.fill(dy) },
      );
      const slope = (at, step) =>
        (8 * (a[at + step] - a[at - step]) - a[at + 2 * step] + a[at - 2 * step]) / 12;
      const [u, v] = [dx - Math.floor(dx), dy - Math.floor(dy)];
      for (let cell = 0; cell < cells.count; cell++) {
        const sums = { xy: 0, pullX: 0, ab: 0 };
        for (let i = 0; i < CELL * CELL; i++) {
          const x = MARGIN + CELL * (cell % cells.columns) + (i % CELL);
          const y = MARGIN + CELL * Math.floor(cell / cells.columns) + Math.floor(i / CELL);
          const [toX, toY] = [Math.floor(x + dx), Math.floor(y + dy)];
          if (Math.min(toX, toY) < MARGIN - 1 || toX >= width - MARGIN || toY >= height - MARGIN) continue;
          const [at, to] = [y * width + x, toY * width + toX];
          const there =
            (1 - v) * ((1 - u) * b[to] + u * b[to + 1]) +
            v * ((1 - u) * b[to + width] + u * b[to + width + 1]);
          const [gx, gy] = [slope(at, 1), slope(at, width)];
          if (Number.isNaN(gx + gy + there + a[at])) continue;
          sums.xy += gx * gy;
          sums.pullX += gx * (gx * dx + gy * dy + a[at] - there);
          sums.ab += a[at] * there;
        }
        expect(cells.xy[cell]).toBeCloseTo(sums.xy, 3);
        expect(cells.pull.x[cell]).toBeCloseTo(sums.pullX, 3);
        expect(cells.ab[cell]).toBeCloseTo(sums.ab, 3);
      }
    }),
    SEEDED,
  );
});

it.each([1, 7, 16_384, 20_001])('compares %s values with their background as plain loops do', (length) => {
  const [data, ground] = [noise(length, 1), noise(length, 2)];
  expect(indicesAbove(data, ground, -0.5)).toEqual(
    [...data.keys()].filter((at) => data[at] - ground[at] > -0.5),
  );
});

it('subtracts a background of half the resolution as plain interpolation does', () => {
  const size = fc.integer({ min: 1, max: 21 });
  fc.assert(
    fc.property(size, size, fc.nat(99), (width, height, seed) => {
      const [columns, rows] = [Math.ceil(width / 2), Math.ceil(height / 2)];
      const [data, coarse] = [noise(width * height, seed), noise(columns * rows, seed + 1)];
      const cell = (x, y) => (x >= 0 && x < columns ? coarse[y * columns + x] : NaN);
      const towards = (value, other) => value + ((other - value) / 4 || 0);
      const plain = Array.from(data, (value, at) => {
        const [x, y] = [at % width, Math.floor(at / width)];
        const down = (column) => towards(cell(column, y >> 1), cell(column, (y >> 1) + (y % 2 ? 1 : -1)));
        return 4 * (value - towards(down(x >> 1), down((x >> 1) + (x % 2 ? 1 : -1))));
      });
      subtractBackground(data, width, coarse, 4);
      expect([...data]).toEqual(plain.map((value) => (Number.isNaN(value) ? NaN : expect.closeTo(value, 4))));
    }),
    SEEDED,
  );
});

it('fits local displacements as plain formulas do', () => {
  const [columns, rows] = [7, 5];
  const cells = new Cells(columns, rows);
  const wave = (seed, mean) => cells.xx.map((_, at) => mean + Math.sin(at * at + seed));
  const { xx, xy, yy, pull } = cells;
  [xx, xy, yy, pull.x, pull.y].forEach((plane, i) => plane.set(wave(i, [3, 0, 3, 0, 0][i])));
  const [weights, base] = [wave(5, 1), { x: wave(6, 0), y: wave(7, 0) }];
  const local = cells.newVectorField();
  fitLocal({ cells, base, sums: [0, 1, 2, 3, 4].map(() => xx.slice()) }, weights, CELL, local);
  const [a, b, d, p, q] = [
    (at) => xx[at],
    (at) => xy[at],
    (at) => yy[at],
    (at) => pull.x[at] - xx[at] * base.x[at] - xy[at] * base.y[at],
    (at) => pull.y[at] - xy[at] * base.x[at] - yy[at] * base.y[at],
  ].map((term) =>
    gaussianBlur(
      weights.map((weight, at) => weight * term(at)),
      columns,
      rows,
      1,
    ),
  );
  const damping =
    (0.05 * weights.reduce((sum, weight, at) => sum + weight * (xx[at] + yy[at]), 0)) / (2 * cells.count);
  for (let at = 0; at < cells.count; at++) {
    expect((a[at] + damping) * local.x[at] + b[at] * local.y[at]).toBeCloseTo(p[at], 4);
    expect(b[at] * local.x[at] + (d[at] + damping) * local.y[at]).toBeCloseTo(q[at], 4);
  }
});

it('adds up shifted fields as plain loops do', () => {
  const [count, shift] = [fc.integer({ min: 1, max: 11 }), fc.integer({ min: -12, max: 12 })];
  const within = (value, size) => Math.min(size - 1, Math.max(0, value));
  fc.assert(
    fc.property(count, count, shift, shift, (columns, rows, dx, dy) => {
      const x = Float32Array.from({ length: columns * rows }, (_, at) => at * at + 1);
      const field = { x, y: x.map((value) => -value) };
      const terms = [
        { field, share: 1, dx: 0, dy: 0 },
        { field, share: 2, dx, dy },
      ];
      const from = (at) =>
        within(Math.floor(at / columns) + dy, rows) * columns + within((at % columns) + dx, columns);
      const plain = x.map((value, at) => value + 2 * x[from(at)]);
      expect(sumOfShifted(terms, columns)).toEqual({ x: plain, y: plain.map((value) => -value) });
    }),
    SEEDED,
  );
});
