import { runFrameStage } from '@mbptrack/core/testing';
import { describe, expect, it } from 'vitest';
import { stagesPlugin } from '../src/index.js';
import { bump, MAGNETOGRAM, maskOf, noise, objectWhere, paint, rowsOf } from './scenes.js';

const trial = (name, inputs, params = {}, options = {}) =>
  runFrameStage(
    stagesPlugin.stages.find((stage) => stage.name === name),
    inputs,
    { with: params, ...options },
  );
const run = (...args) => trial(...args).output;
const areas = (objects) => objects.map(({ pixels }) => pixels.length);
const sizeOf = ({ shape }) => ({ size: { width: shape[1], height: shape[0] } });

describe('image filters', () => {
  const spike = paint(15, 15, (x, y) => (x === 7 && y === 7 ? 225 : 0));

  it('box-difference is the difference of two box means', () => {
    const output = run('box-difference', { image: spike }, { inner: '3 px', outer: '5 px' });
    expect([7, 8, 9, 10].map((x) => output.get(7, x))).toEqual([16, 16, -9, 0]);
  });

  it('unsharp-mask adds what blur removes', () => {
    const blurred = run('blur', { image: spike }, { sigma: '1 px' }).get(7, 7);
    expect(blurred).toBeCloseTo(225 / (2 * Math.PI), 1);
    expect(run('unsharp-mask', { image: spike }, { sigma: '1 px', amount: 2 }).get(7, 7)).toBeCloseTo(
      225 + 2 * (225 - blurred),
      3,
    );
  });

  it('normalize gives every region zero mean and unit rms, and spreads no NaN', () => {
    const random = noise(1);
    const image = paint(400, 90, (x, y) => (y < 25 ? NaN : x < 200 ? 10 + random() : 5000 + 40 * random()));
    const output = run('normalize', { image }, { window: '60 px' });
    expect(output.data.every((value, at) => Number.isNaN(value) === Number.isNaN(image.data[at]))).toBe(true);
    for (const left of [0, 300]) {
      const part = output.data.filter(
        (value, at) => at % 400 >= left && at % 400 < left + 100 && !Number.isNaN(value),
      );
      expect(part.reduce((sum, value) => sum + value) / part.length).toBeCloseTo(0, 1);
      expect(part.reduce((sum, value) => sum + value ** 2, 0) / part.length).toBeCloseTo(1, 1);
    }
  });

  it('rounding in a flat region does not become structure', () => {
    const image = run('box-difference', { image: paint(60, 60, () => 0.7311) });
    expect(run('normalize', { image }).data.every((value) => value === 0)).toBe(true);
  });
});

describe('threshold', () => {
  const image = paint(4, 1, (x) => [-2000, 400, NaN, 1500][x]);
  const velocity = { signal: { name: 'v', kind: 'dopplergram', unit: 'm/s' } };

  it('converts units and marks invalid pixels', () => {
    expect(rowsOf(run('threshold', { image }, { level: '1 km/s' }, velocity))).toEqual(['..?#']);
    expect(rowsOf(run('threshold', { image }, { level: 1000, keep: 'below' }))).toEqual(['##?.']);
  });

  it('counts σ from the median', () => {
    const random = noise(2);
    const mask = run('threshold', { image: paint(150, 150, () => 100 + 5 * random()) }, { level: '1 sigma' });
    expect(mask.data.filter(Boolean).length / 150 ** 2).toBeCloseTo(0.16, 1.7);
  });

  it('refuses a unit that the data do not have', () => {
    expect(() => run('threshold', { image }, { level: '500 G' })).toThrow('--set inputs.image.unit=G');
    expect(() => run('threshold', { image }, { level: '500 G' }, velocity)).toThrow('is in m/s');
  });
});

describe('masks', () => {
  it('opening cuts a thin bridge, and closing fills a gap', () => {
    const mask = maskOf('###...###', '#########', '###...###');
    expect(
      areas(run('label', { mask: run('morphology', { mask }, { operation: 'open', radius: '1.5 px' }) })),
    ).toEqual([9, 9]);
    expect(rowsOf(run('morphology', { mask: maskOf('..##.#..') }, { operation: 'close' }))).toEqual([
      '..####..',
    ]);
  });

  it('unites and votes', () => {
    const branches = { a: maskOf('###.#'), b: maskOf('##..#'), d: maskOf('#...?') };
    expect(rowsOf(run('union', branches))).toEqual(['###.?']);
    expect(rowsOf(run('vote', branches))).toEqual(['##..?']);
    expect(rowsOf(run('vote', branches, { votes: 'all' }))).toEqual(['#...?']);
    expect(() => run('vote', branches, { votes: 4 })).toThrow('only 3 masks');
  });

  it('turns objects back into a mask, and filters objects by one', () => {
    const objects = run('label', { mask: maskOf('##..#.') });
    expect(rowsOf(run('to-mask', { objects, image: paint(6, 1, (x) => (x === 5 ? NaN : 1)) }))).toEqual([
      '##..#?',
    ]);
    expect(areas(run('mask-filter', { objects, mask: maskOf('.#..?.') }))).toEqual([2]);
    expect(areas(run('mask-filter', { objects, mask: maskOf('.#..?.') }, { keep: 'clear' }))).toEqual([1]);
  });
});

describe('object filters', () => {
  const mask = maskOf('#.###.######', '..###.......', '..###.......');
  const objects = run('label', { mask });

  it('keeps objects by area, and says why the others went', () => {
    const { output, rejected, plots } = trial(
      'size-filter',
      { objects },
      { minArea: '5000 km2', maxArea: '6 px2' },
      sizeOf(mask),
    );
    expect(areas(output)).toEqual([6]);
    expect(rejected.map(({ reason }) => reason)).toEqual([
      'its area is 1 px², below 2 px²',
      'its area is 9 px², above 6 px²',
    ]);
    expect(plots[0]).toMatchObject({ values: [1, 9, 6], lines: { min: 2, max: 6 } });
  });

  it('keeps objects by width and elongation', () => {
    expect(areas(run('shape-filter', { objects }, { maxWidth: '2 px' }, sizeOf(mask)))).toEqual([1, 6]);
    expect(areas(run('shape-filter', { objects }, { maxElongation: 3 }, sizeOf(mask)))).toEqual([1, 9]);
  });

  it('keeps objects above 500 G of either polarity', () => {
    const image = paint(12, 3, (x) => (x === 0 ? 300 : x === 3 ? -900 : x > 5 ? 600 : 0));
    const kept = (params, given = objects) =>
      areas(
        run(
          'channel-filter',
          { objects: given, image },
          { min: '500 G', ...params },
          { signal: MAGNETOGRAM },
        ),
      );
    expect(kept({})).toEqual([9, 6]);
    expect(kept({ statistic: 'mean' })).toEqual([6]);
    expect(kept({ sign: 'keep' })).toEqual([6]);
    expect(
      kept(
        { sign: 'polarity' },
        objects.map((object) => ({ ...object, polarity: -1 })),
      ),
    ).toEqual([9]);
    expect(() => kept({ min: '-500 G' })).toThrow('Set sign to keep');
  });

  it('tells a point in a lane from a broad bump and from a peak on a granule', () => {
    const image = paint(
      90,
      30,
      (x, y) => bump(x, y, 10, 15, 1.5) + bump(x, y, 40, 15, 5) + bump(x, y, 75, 15, 1.5) + (x > 60),
    );
    const found = [10, 40, 75].map((centre) =>
      objectWhere(image, (value, x) => Math.abs(x - centre) < 10 && value > image.get(15, centre) - 0.5),
    );
    const kept = (params) => run('rim-filter', { objects: found, image }, params).map(({ x }) => x);
    expect(kept({ minDrop: 0.5, perWidth: '200 km' })).toEqual([10, 75]);
    expect(kept({ maxRim: 1 })).toEqual([10, 40]);
  });
});

describe('cells, shrink and merge', () => {
  const image = paint(
    40,
    21,
    (x, y) => bump(x, y, 10, 10, 2) + bump(x, y, 16, 10, 2) + 0.3 * bump(x, y, 31, 10, 2),
  );
  const cells = run('cells', { image }, { step: 0.05 });

  it('tiles the frame with one cell round each maximum', () => {
    expect(cells).toHaveLength(3);
    expect(new Set(cells.flatMap(({ pixels }) => [...pixels])).size).toBe(40 * 21);
    expect(run('cells', { image }, { step: 0.5 })).toHaveLength(2);
  });

  it('shrinks faint and bright cells alike, to their own half maximum', () => {
    const shrunk = run('shrink', { objects: cells, image });
    expect(shrunk[2]).toMatchObject({ x: 31, y: 10 });
    expect(shrunk[2].pixels).toHaveLength(21);
    const merged = (contact) =>
      run('merge', { objects: shrunk }, { contact }, sizeOf(image)).map(({ x }) => Math.round(x));
    expect(merged('3 px')).toEqual([13, 31]);
    expect(merged('4 px')).toEqual([10, 16, 31]);
  });

  it('refuses a step far too fine for the data', () => {
    expect(() => run('cells', { image }, { step: 1e-9 })).toThrow('Raise the step');
  });
});

describe('points', () => {
  const image = paint(20, 20, () => 1);

  it("keeps this frame's positions exactly, and parts discs that overlap", () => {
    const file = [
      { x: 5.2, y: 5, frame: 0 },
      { x: 5.2, y: 5, frame: 0 },
      { x: 7, y: 5.4, frame: 0 },
      { x: 15, y: 15, frame: 1 },
    ];
    const objects = run('points', { image }, { file });
    expect(objects).toMatchObject(file.slice(0, 3).map(({ x, y }) => ({ x, y, fitted: true })));
    const pixels = objects.flatMap((object) => [...object.pixels]);
    expect(new Set(pixels).size).toBe(pixels.length);
  });

  it('gives every valid pixel of the discs to the nearest position, or to the earlier of two', () => {
    const holed = paint(20, 20, (x, y) => (x % 4 === 1 && y % 4 === 1 ? NaN : 1));
    const file = Array.from({ length: 25 }, (_, i) => ({
      x: 4 * (i % 5) + (i % 5) / 16,
      y: 4 * Math.floor(i / 5),
    }));
    const expected = file.map(() => []);
    holed.data.forEach((value, at) => {
      const distances = file.map(({ x, y }) => Math.hypot((at % 20) - x, Math.floor(at / 20) - y));
      const least = Math.min(...distances);
      if (value === 1 && least <= 3) expected[distances.indexOf(least)].push(at);
    });
    const objects = run('points', { image: holed }, { file, radius: '3 px' });
    expect(objects.map(({ pixels }) => [...pixels])).toEqual(expected);
  });

  it('warns of a position outside the frame', () => {
    const { output, warnings } = trial(
      'points',
      { image },
      {
        file: [
          { x: 30, y: 5 },
          { x: 10, y: 10 },
        ],
      },
    );
    expect(areas(output)).toEqual([13]);
    expect(warnings).toHaveLength(1);
  });
});
