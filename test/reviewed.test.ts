import { readFileSync } from 'node:fs';
import { compare, revise, score, tune } from '@mbptrack/api';
import { beforeAll, describe, expect, test } from 'vitest';
import { BLOB_PIPELINE, writeBlobs } from './support/blobs.js';
import { quickRun, writeText } from './support/series.js';
import { temporaryFolder } from './support/temporary.js';

const at = temporaryFolder();
// Four rows of four points, each row fainter than the last. The pipeline misses the last row.
const GRID = [8, 24, 40, 56].flatMap((y, row) =>
  [8, 24, 40, 56].map((x) => [x, y, [1.5, 0.9, 0.7, 0.4][row]]),
);
const [inputs, pipeline] = [at('frames'), at('blobs.yaml')];
const pointsFile = (name, points) =>
  writeText(at(name), ['x,y', ...points.map(([x, y]) => `${x},${y}`)].join('\n'));
const region = (frame, x, y, to) => ({ action: 'reviewed', frame, x, y, to });

beforeAll(async () => {
  writeText(pipeline, JSON.stringify(BLOB_PIPELINE));
  await quickRun(writeBlobs(inputs, [GRID, GRID, GRID]), at('run'), { pipeline });
  const edits = [
    { action: 'add', frame: 0, x: 8, y: 56 },
    { action: 'add', frame: 0, x: 24, y: 56 },
    { action: 'remove', frame: 0, x: 8, y: 40 },
    region(0, 38, 63, { frame: 0, x: 0, y: 32 }),
    // Nothing is true here, and one point is found.
    { action: 'remove', frame: 2, x: 56, y: 8 },
    region(2, 50, 0, { frame: 9, x: 63, y: 15 }),
  ];
  await revise({ run: at('run'), edits, out: at('reviewed'), report: false });
});

test('only the reviewed rectangles and frames count', async () => {
  expect(readFileSync(at('reviewed', 'truth.csv'), 'utf8')).toMatch(/^0,\d+,(40|39\.9)[\d.]*,[\d.]+,1$/m);
  const expected = {
    points: { frames: 2, truth: 3, found: 3, matched: 1 },
    coverage: { truth: 3, covered: 1 },
    reviewedRegions: 2,
  };
  for (const truth of [at('reviewed'), at('reviewed', 'truth.csv')])
    expect(await score({ run: at('run'), truth })).toMatchObject(expected);
  const options = { inputs, truth: at('reviewed'), workers: 1 };
  const { runs } = await compare({ ...options, pipelines: [pipeline], out: at('compared'), report: false });
  expect(runs[0].score).toMatchObject(expected);
  expect((await score({ run: at('reviewed'), truth: at('reviewed') })).points.f1).toBe(1);

  const { best, warnings } = await tune({
    ...options,
    pipeline,
    vary: { 'bright.level': '1.1,1.2,1.5' },
    out: at('tuned.yaml'),
  });
  // Left of x = 24 lie one true point and the removed one; right of it, two true points and the other removed one.
  expect([best.tuned, best.heldOut]).toEqual([2 / 3, 4 / 5]);
  expect(warnings).toEqual([]);
});

test('what is no truth is refused', async () => {
  await expect(score({ run: at('run'), truth: at('run') })).rejects.toThrow(/no reviewed part/);
  await expect(
    score({ run: at('run'), truth: writeText(at('edits.csv'), 'action,frame,x,y\nremove,0,8,8\n') }),
  ).rejects.toThrow(/holds edits/);
  await expect(
    score({ run: at('run'), truth: writeText(at('bad.csv'), 'x,y\n8,8\n# reviewed: frames 0 to 1\n') }),
  ).rejects.toThrow(/names no region/);
});

describe('tune', () => {
  const warningsOf = async (points, levels) =>
    (
      await tune({
        pipeline,
        inputs,
        frames: '0',
        workers: 1,
        truth: pointsFile('picks.csv', points),
        vary: { 'bright.level': levels },
        out: at('best.yaml'),
        force: true,
      })
    ).warnings.join('\n');

  test('says when the best value is at the end of its range', async () => {
    expect(await warningsOf(GRID, '1.3:1.9:0.3')).toMatch(
      /^The best bright.level, 1.3, lies at the lower end[^\n]*$/,
    );
    expect(await warningsOf(GRID, '0.5,1.3,1.9')).toBe('');
  });

  test('says when the truth has too few points, or covers a part of the field', async () => {
    expect(await warningsOf([GRID[0], GRID[3], GRID[9], GRID[10]], '1.2,1.3,1.5,1.6')).toMatch(
      /looks partial: it has 4 points where the pipeline finds 12/,
    );
    expect(
      await warningsOf(
        [0, 1, 4, 5, 8, 9].map((i) => GRID[i]),
        '1.2,1.3,1.5,1.6',
      ),
    ).toMatch(/looks partial: 50% of the detections lie outside/);
  });
});
