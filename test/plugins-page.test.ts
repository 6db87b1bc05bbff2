import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openRun } from '@mbptrack/api';
import { beforeAll, expect, it } from 'vitest';
import { BIN, start, succeeding } from './support/command.js';
import { rowsOf, writeText } from './support/series.js';
import { ROOT } from './support/shared-data.js';
import { temporaryFolder } from './support/temporary.js';

const at = temporaryFolder();
const page = readFileSync(join(ROOT, 'docs/plugins.md'), 'utf8');
const printed = [];

// A block that follows "`NAME`:" is a file to save, and every other block is a command.
beforeAll(async () => {
  for (const [, file, text] of page.matchAll(/(?:`(\S+)`:\n\n)?^```\w+\n([^]*?)^```/gm)) {
    if (file) writeText(at(file), text);
    else {
      const words = /^mbptrack (.*)\n$/.exec(text)[1].split(' ');
      if (words[0] === 'run') words.push('--workers', '1');
      printed.push(await succeeding(start(process.execPath, [BIN, ...words], { cwd: at() }).ended));
    }
  }
});

it('has a frame stage that fills its column and drops long objects', () => {
  const extents = rowsOf(at('compact-run')).flatMap((row) => row.extent_px || []);
  expect(extents.length).toBeGreaterThan(10);
  expect(Math.max(...extents) * openRun(at('compact-run')).summary.scaleKm).toBeLessThan(0.3 * 730);
  expect(rowsOf(at('compact-run'), 'tracks').some((track) => track.mean_extent_px > 0)).toBe(true);
});

it('has a window stage that sees its neighbours', () => {
  const gains = rowsOf(at('deflicker-run'), 'frames').map(({ gain }) => gain);
  expect(gains).toEqual(Array(8).fill(expect.closeTo(1, 1)));
  expect(new Set(gains).size).toBeGreaterThan(1);
  expect(rowsOf(at('deflicker-run')).length).toBeGreaterThan(10);
});

it('has a tracker that follows points through the series', () => {
  expect(rowsOf(at('nearest-run'), 'tracks').some((track) => track.lifetime_frames === 8)).toBe(true);
});

it('has a tracker on arrays that keeps the left half', () => {
  const { width } = openRun(at('left-run')).record;
  const places = (rows) => rows.map(({ frame, x, y, area_px }) => `${frame} ${x} ${y} ${area_px}`).sort();
  const all = rowsOf(at('shapes-run'));
  expect(places(rowsOf(at('left-run')))).toEqual(places(all.filter(({ x }) => x < width / 2)));
  expect(rowsOf(at('left-run')).length).toBeLessThan(all.length);
});

it('has an analyzer that gives a column, a section and a plot', () => {
  const values = rowsOf(at('shapes-run'), 'tracks').flatMap((track) => track.straightness || []);
  const { summary, record } = openRun(at('shapes-run'));
  expect(summary.shapes.meanStraightness).toBeCloseTo(
    values.reduce((sum, value) => sum + value) / summary.shapes.tracks,
    4,
  );
  expect(readFileSync(at('shapes-run', 'report.html'), 'utf8')).toContain('Mean area, as measured');
  expect(record.notices.map(({ code }) => code)).not.toContain('unknown-column');
});

it('has a reader and a writer', () => {
  expect(printed.map(({ stdout }) => stdout).join()).toMatch(/4 × 3[^]*the text-image reader/);
  const lines = readFileSync(at('jsonl-run', 'tracks.jsonl'), 'utf8').trim().split('\n');
  expect(lines.map((line) => JSON.parse(line).particle)).toEqual(
    rowsOf(at('jsonl-run'), 'tracks').map(({ particle }) => particle),
  );
});
