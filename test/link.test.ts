import { readFileSync } from 'node:fs';
import { linkTable, openRun, report, revise, score } from '@mbptrack/api';
import { defineSequenceStage, param } from '@mbptrack/core/plugin';
import { expect, test } from 'vitest';
import { framesByTrack } from './support/blobs.js';
import { mbptrack, succeeding } from './support/command.js';
import { rowsOf, writeText } from './support/series.js';
import { temporaryFolder } from './support/temporary.js';
import { notice } from './support/notices.js';

const at = temporaryFolder();
const range = (count) => Array.from({ length: count }, (_, i) => i);
const linked = (name, lines, options = {}) =>
  linkTable({
    table: writeText(at(`${name}.csv`), lines.join('\n')),
    scale: '50km',
    cadence: '10s',
    out: at(name),
    report: false,
    ...options,
  });

test('the command keeps every column, and the other commands open its folder', async () => {
  const notes = ['plain', 'a, "b"', '=1+1', 'två\n3,rader', '', '<b>'];
  const lines = range(6).flatMap((i) => [
    `${i + 3},${10.12345 + i},20,"${notes[i].replaceAll('"', '""')}",2459000.123456789,007,9,yes`,
    `${i + 3},40,${30 + i},other,1.5e-12,012,9,no`,
  ]);
  const table = writeText(
    at('points.csv'),
    ['frame,x,y,note,jd,code,edge,particle_kind', ...lines].join('\n'),
  );
  const { stderr } = await succeeding(
    mbptrack(
      'link',
      table,
      '--scale',
      '50km',
      '--cadence',
      '10s',
      '--out',
      at('run'),
      '--format',
      'ecsv,fits,ds9',
    ),
  );
  expect(stderr).not.toContain('Warning');
  const rows = rowsOf(at('run'));
  expect(framesByTrack(rows)).toEqual({ 1: [3, 4, 5, 6, 7, 8], 2: [3, 4, 5, 6, 7, 8] });
  expect(rows.filter(({ particle }) => particle === 1).map(({ note }) => note)).toEqual(notes);
  expect(rows[0]).toMatchObject({
    x: 10.12345,
    time_s: 30,
    jd: 2459000.123456789,
    code: '007',
    edge: 0,
    given_edge: 9,
  });
  expect(rows[1]).toMatchObject({ jd: 1.5e-12, given_row: 1 });
  expect(rows[0]).not.toHaveProperty('area_px');
  expect(readFileSync(at('run', 'detections.csv'), 'utf8')).toContain(`'=1+1`);

  const warnings = [];
  const onWarning = (text) => warnings.push(text);
  await report({ run: at('run'), onWarning });
  expect((await score({ run: at('run'), truth: table })).points.f1).toBe(1);
  const edits = range(6).map((i) => ({ action: 'remove', frame: i + 3, x: 40, y: 30 + i }));
  const { summary } = await revise({ run: at('run'), edits, out: at('revised'), onWarning });
  expect(rowsOf(at('revised')).map(({ note }) => note)).toEqual(notes);
  expect(warnings).toEqual([]);
  expect(summary.speed.meanKmPerS.value).toBeCloseTo(5, 6);
  expect([summary.diameter, summary.abundance.densityPerMm2]).toEqual([null, null]);
});

test("the field's size gives a density and an edge", async () => {
  const lines = ['frame,x,y', ...range(4).flatMap((i) => [`${i},50,50`, `${i},${95 + i},10`])];
  const { summary } = await linked('sized', lines, { size: '100x200' });
  expect(summary.abundance.densityPerMm2.value).toBeCloseTo(2 / 50, 9);
  expect(rowsOf(at('sized')).filter(({ edge }) => edge)).toMatchObject([{ x: 98 }]);
});

test("follows the table's times, steady positions and, if asked, tracks", async () => {
  const times = [0, 10, 20, 40, 50];
  const lines = [
    'frame,x,y,time_s,x_steady,y_steady,particle',
    ...times.map((time, i) => `${i},${i % 2 ? 40 : 20},9,${time},${time / 10},9,${i < 2 ? 7 : 4}`),
  ];
  const { summary } = await linked('steady', lines, { cadence: undefined });
  expect(rowsOf(at('steady')).map((row) => [row.particle, row.x, row.time_s])).toEqual(
    times.map((time, i) => [1, i % 2 ? 40 : 20, time]),
  );
  expect(summary.speed.meanKmPerS.value).toBeCloseTo(5, 6);
  await linked('kept', lines, { keepTracks: true });
  expect(rowsOf(at('kept')).map((row) => [row.particle, row.given_particle])).toEqual([
    [1, 7],
    [1, 7],
    [2, 4],
    [2, 4],
    [2, 4],
  ]);
});

test('a frame that a crowded table lacks counts as time, but not as searched', async () => {
  const { summary } = await linked('holed', [
    'frame,x,y',
    ...[0, 1, 3].flatMap((frame) => range(12).map((i) => `${frame},${10 * i},5`)),
  ]);
  expect(rowsOf(at('holed'), 'frames').map(({ status }) => status)).toEqual(['ok', 'ok', 'blank', 'ok']);
  expect([summary.abundance.perFrame.value, summary.counts.tracks]).toEqual([12, 12]);
});

test('points that jump together are warned of, and can be steadied; a common drift alone is not', async () => {
  // Of 25 points, every second moves by 0.2 px a frame, one way or the other.
  const table = (jitter) => [
    'frame,x,y',
    ...range(8).flatMap((frame) =>
      range(25).map((i) =>
        [
          frame,
          20 * (i % 5) + [0, 0.2, 0, -0.2][i % 4] * frame + 0.5 * frame + jitter * Math.sin(9 * frame ** 2),
          20 * Math.floor(i / 5) + jitter * Math.sin(2 * frame),
        ].join(),
      ),
    ),
  ];
  expect((await linked('drifting', table(0))).record.warnings).toEqual([]);
  expect((await linked('jumping', table(1))).record.notices[0]).toEqual(
    notice('shared-motion', /by [01]\.\d+ px.*--steady/),
  );
  const flags = ['--steady', '--scale', '50km', '--cadence', '10s', '--no-report', '--out', at('steadied')];
  await succeeding(mbptrack('link', at('jumping.csv'), ...flags));
  const { record, summary } = openRun(at('steadied'));
  expect(record.warnings).toEqual([]);
  expect(summary.speed.meanKmPerS.value).toBeCloseTo((12 / 25) * 0.2 * 5, 2);
  await expect(linked('few', ['frame,x,y', '0,1,1', '1,1,1'], { steady: true })).rejects.toThrow(/too few/);
});

test("a plugin's tracker gets the table as an array of points, and the record tells tables apart", async () => {
  const received = [];
  const tracker = defineSequenceStage({
    name: 'one-track',
    summary: 'For tests.',
    inputs: { objects: 'objects' },
    parameters: { file: param.points({ help: 'The table.' }) },
    start({ params, emit }) {
      received.push(params.file);
      return { push: ({ inputs }) => emit([{ ...inputs.objects[0], particle: 1 }]), finish() {} };
    },
  });
  const pipeline = {
    name: 'mine',
    plugins: [{ stages: [tracker] }],
    inputs: { image: { kind: 'intensity' } },
    stages: {
      found: { uses: 'points', in: { image: 'image' }, with: { file: at('mine.csv') } },
      link: { uses: 'one-track', in: { objects: 'found' }, with: { file: at('mine.csv') } },
    },
    result: 'link',
  };
  const hashes = [];
  for (const x of [3, 3, 4]) {
    const lines = ['frame,x,y,confidence', '0,1,2,0.5', `1,${x},2,`];
    hashes.push((await linked('mine', lines, { pipeline, force: true })).record.hashes.points);
  }
  expect(received.at(-1)).toEqual([
    { frame: 0, x: 1, y: 2, confidence: 0.5 },
    { frame: 1, x: 4, y: 2 },
  ]);
  expect(hashes.map((hash) => hash === hashes[0])).toEqual([true, true, false]);
});

test("a tracker's own file of points is not replaced by the linked table, in its check or its start", async () => {
  const received = [];
  const tracker = defineSequenceStage({
    name: 'one-track',
    summary: 'For tests.',
    inputs: { objects: 'objects' },
    parameters: { file: param.points({ help: 'Places to avoid.' }) },
    check: ({ file }) => void received.push(file),
    start({ params, emit }) {
      if (params.file) received.push(params.file);
      return { push: ({ inputs }) => emit([{ ...inputs.objects[0], particle: 1 }]), finish() {} };
    },
  });
  const file = writeText(at('avoided.csv'), 'x,y\n7,8\n');
  const pipeline = {
    extends: 'berger1995',
    plugins: [{ stages: [tracker] }],
    stages: { link: { uses: 'one-track', in: { objects: 'peak' }, with: { file } } },
  };
  await linked('own-file', ['frame,x,y', '0,1,2', '1,3,2'], { pipeline });
  expect([...new Set(received.filter(Boolean).map((points) => JSON.stringify(points)))]).toEqual([
    '[{"x":7,"y":8}]',
  ]);
});

test.each([
  [['x,y', '1,2'], {}, /no column frame/],
  [['frame,x,y'], {}, /has no rows/],
  [['frame,x,y', '0,40000,40000'], {}, /Give x and y in pixels/],
  [['frame,x,y', '1600000000,1,1'], {}, /Count the frames from 0/],
  [['frame,x,y', '0,60,1'], { size: '50' }, /cannot hold/],
  [['frame,x,y', '0,1,1'], { keepTracks: true }, /column particle/],
  [
    ['frame,x,y,particle', '0,1,1,1', '0,9,9,1'],
    { keepTracks: true },
    /frame 0.*two objects have the identity 1/,
  ],
])('%j is refused', (lines, options, message) =>
  expect(linked('bad', lines, options)).rejects.toThrow(message),
);
