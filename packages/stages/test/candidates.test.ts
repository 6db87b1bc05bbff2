import { simulateFrames } from '@mbptrack/simulator';
import { createImage } from '@mbptrack/core/plugin';
import { describe, expect, it } from 'vitest';
import { sampleBilinear } from '../../kernels/src/sample.js';
import { describeCandidates, FEATURES, GATE_FEATURES } from '../src/segment/bright-points/candidates.js';
import { classifyPeaks } from '../src/segment/bright-points/classify.js';
import { joinPeaks } from '../src/segment/bright-points/join-peaks.js';
import { modelFor } from '../src/segment/bright-points/models.js';
import { outlineKnots } from '../src/segment/bright-points/outline.js';
import { makePlanes } from '../src/segment/bright-points/planes.js';
import {
  ACROSS,
  ALONG,
  CONTEXT_FEATURES,
  COLUMN,
  DX,
  DY,
  MIN_HEIGHT,
  RECORD,
  ROW,
} from '../src/segment/bright-points/records.js';
import { GATE_SAMPLES, NARROW, SAMPLES, USUAL } from '../src/segment/bright-points/regimes.js';
import { sumCells, surroundingsOf } from '../src/segment/bright-points/surroundings.js';
import { plainOutlines, plainRecord, plainSurroundings } from './plain-bright-points.js';

describe('describeCandidates', () => {
  // Taller than a band, and no multiple of four wide.
  const [width, height, scaleKm] = [91, 150, 45];
  const [{ intensity }] = simulateFrames({ seed: 1, width, height, frames: 1, scaleKm, cadenceS: 9 });
  const planes = makePlanes(
    createImage(width, height, intensity),
    scaleKm,
    () => new Float32Array(intensity.length),
  );
  const aroundAt = plainSurroundings(surroundingsOf(planes), planes);
  const peaksOf = (gate) =>
    Array.from(describeCandidates(planes, { gate }), ({ count, records, features }) =>
      Array.from({ length: count }, (_, row) => {
        const record = records.subarray(row * RECORD);
        return {
          pixel: record[ROW] * width + record[COLUMN],
          x: record[COLUMN] + record[DX],
          y: record[ROW] + record[DY],
          head: record.slice(0, 10),
          along: record.slice(ALONG, ALONG + 2),
          across: record.slice(ACROSS, ACROSS + 2),
          features: features.slice(row * FEATURES, (row + 1) * FEATURES),
        };
      }),
    ).flat();
  const found = peaksOf();

  it.each([USUAL, NARROW])('has whole rings for the gate and the judge: $name', ({ rings }) => {
    const totals = rings.map((_, last) =>
      rings.slice(0, last + 1).reduce((sum, [, count]) => sum + count, 0),
    );
    expect(totals).toContain(GATE_SAMPLES);
    expect(totals.at(-1)).toBe(SAMPLES);
  });

  it('passes on, unchanged, the peaks for which the gate gives no less than 0', () => {
    // This gate's first output is the sample at the centre.
    const weights = new Float32Array(8 * (GATE_FEATURES + 1));
    weights[8 * CONTEXT_FEATURES] = 1;
    const bright = found.filter(({ features }) => features[CONTEXT_FEATURES] >= 0);
    expect(bright.length).toBeLessThan(found.length);
    expect(peaksOf({ sizes: [GATE_FEATURES, 8], weights })).toEqual(bright);
  });

  it('finds the peaks that a plain search finds', () => {
    const detail = planes.fine.map((value, at) => value - planes.smooth[at]);
    const steps = [1, width - 1, width, width + 1];
    const plain = [];
    for (let y = 1; y < height - 1; y++) {
      for (let x = 1, at = y * width + 1; x < width - 1; x++, at++) {
        const highest = steps.every((step) => detail[at] > Math.max(detail[at - step], detail[at + step]));
        if (highest && detail[at] > MIN_HEIGHT * aroundAt(x, y).detail) plain.push(at);
      }
    }
    expect(plain.length).toBeGreaterThan(50);
    expect(found.map(({ pixel }) => pixel)).toEqual(plain);
  });

  const holed = {
    ...planes,
    fine: planes.fine.map((value, at) => (at % 37 === 0 || at < 300 ? NaN : value)),
  };

  it('points from each pixel to the highest valid one round it, or else to itself', () => {
    const uphill = new Uint8Array(width * height);
    Array.from(describeCandidates(holed, {}, uphill));
    const plain = uphill.map((_, at) => {
      const heights = Array.from({ length: 9 }, (_, way) => {
        const [x, y] = [(at % width) + (way % 3) - 1, Math.floor(at / width) + Math.floor(way / 3) - 1];
        return x >= 0 && x < width
          ? Math.fround(holed.fine[y * width + x] - holed.smooth[y * width + x])
          : NaN;
      });
      const highest = heights.indexOf(Math.max(...heights.filter(Number.isFinite)));
      return highest < 0 ? 4 : highest;
    });
    expect(uphill).toEqual(plain);
  });

  it('finds no peak beside an invalid pixel', () => {
    const around = [-1, 0, 1].flatMap((dy) => [-1, 0, 1].map((dx) => dy * width + dx));
    const pixels = Array.from(describeCandidates(holed), ({ count, records }) =>
      Array.from(
        { length: count },
        (_, row) => records[row * RECORD + ROW] * width + records[row * RECORD + COLUMN],
      ),
    ).flat();
    expect(pixels.length).toBeGreaterThan(30);
    expect(pixels.filter((at) => around.some((step) => Number.isNaN(holed.fine[at + step])))).toEqual([]);
  });

  it('sums the surroundings as plain loops do', () => {
    const { fine, smooth } = holed;
    const [xs, ys] = [
      Int32Array.of(1, 9, 20, 35, 36, 50, 70, 89),
      Int32Array.of(1, 4, 9, 22, 50, 51, 90, 148),
    ];
    const bend = (at) => fine[at - 1] - 2 * fine[at] + fine[at + 1];
    const twice = (at) => bend(at - width) - 2 * bend(at) + bend(at + width);
    const terms = {
      count: () => 1,
      level: (at) => fine[at],
      detail: (at) => Math.abs(fine[at] - smooth[at]),
      grain: (at) => Math.sqrt(Math.abs(bend(at) + fine[at - width] - 2 * fine[at] + fine[at + width])),
      ripple: (at) => Math.abs(twice(at)),
    };
    const sums = sumCells(holed, xs, ys);
    for (const cell of [0, 1, 2, 3]) {
      const [columns, rows] = [xs.subarray(4 * (cell % 2)), ys.subarray(4 * (cell >> 1))].map((list) =>
        [...list].slice(0, 4),
      );
      const nodes = rows
        .flatMap((y) => columns.map((x) => y * width + x))
        .filter((at) => !Number.isNaN(twice(at)));
      for (const [name, term] of Object.entries(terms))
        expect(sums[name][cell] / nodes.reduce((sum, at) => sum + term(at), 0)).toBeCloseTo(1, 5);
    }
  });

  it('records each peak as plain formulas do', () => {
    for (const { pixel, head, features } of found) {
      const [x, y] = [pixel % width, Math.floor(pixel / width)];
      const plain = plainRecord(planes, x, y, aroundAt(x, y));
      expect([...head, ...features.subarray(0, CONTEXT_FEATURES)]).toEqual(
        [...plain.head, ...plain.circumstances].map((value) => expect.closeTo(value, 3)),
      );
    }
  });

  it.each([
    { scale: 150, columns: 13 },
    { scale: 75, columns: width },
    { scale: 45, columns: width },
    { scale: 28, columns: width },
  ])('outlines as a plain flood does, the more confident knot first: %o', ({ scale, columns }) => {
    const data = intensity
      .filter((_, at) => at % width < columns)
      .map((value, at) => (at % 23 === 0 || (at > 700 && at < 900) ? NaN : Math.round(200 * value) / 200));
    const image = createImage(columns, height, data);
    const own = makePlanes(image, scale, () => new Float32Array(image.size));
    const uphill = new Uint8Array(image.size);
    // Every peak, and with wide cores, so that most have rivals.
    const gate = {
      sizes: [GATE_FEATURES, 8],
      weights: new Float32Array(8 * (GATE_FEATURES + 1)).fill(1, -8),
    };
    const knots = joinPeaks(classifyPeaks(own, { ...modelFor(own.regime), gate }, -Infinity, uphill)).map(
      (knot, rank) => (rank % 2 ? knot : { ...knot, leader: { ...knot.leader, width: 900 / scale } }),
    );
    const { pixels, starts, ends } = outlineKnots(knots, image, own, uphill);
    expect(knots.length).toBeGreaterThan(10);
    expect(knots.map((_, rank) => [...pixels.subarray(starts[rank], ends[rank])])).toEqual(
      plainOutlines(knots, image, own, uphill),
    );
  });

  it.each([
    { feature: 0, plane: 'fine', km: 0, degrees: 0 },
    { feature: 3, plane: 'fine', km: 75, degrees: 90 },
    { feature: 121, plane: 'smooth', km: 530, degrees: 30 },
  ])('samples as plain interpolation does, and gives 0 outside: %o', ({ feature, plane, km, degrees }) => {
    const [u, v] = [Math.cos, Math.sin].map((part) => (km / scaleKm) * part((degrees * Math.PI) / 180));
    for (const peak of found) {
      const x = peak.x + u * peak.along[0] + v * peak.across[0];
      const y = peak.y + u * peak.along[1] + v * peak.across[1];
      const around = aroundAt(peak.pixel % width, Math.floor(peak.pixel / width));
      const z = (sampleBilinear(planes[plane], width, height, x, y) - around.mean) / around.spread;
      const inside = x >= 0 && y >= 0 && x < width - 1 && y < height - 1;
      expect(peak.features[CONTEXT_FEATURES + feature]).toBeCloseTo(
        inside ? z / Math.sqrt(1 + Math.abs(z) / 4) : 0,
        3,
      );
    }
  });
});
