// Folders and tables as archives and other tools deliver them, through whole runs.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { inspect, openRun, report, score } from '@mbptrack/api';
import { writeFitsImage } from '@mbptrack/formats';
import { beforeAll, describe, expect, it } from 'vitest';
import { channelsOf, whereOf } from '../packages/cli/src/channel-flag.js';
import { intensities, quickRun, rowsOf, SIZE, writeSeries, writeText } from './support/series.js';
import { temporaryFolder } from './support/temporary.js';

const at = temporaryFolder();
const G_BAND = { WAVE: 'G band', TILE: 1 };

/** Four times of two tiles in two filters. The second filter holds ten times the number of its tile. */
beforeAll(() => {
  mkdirSync(at('mixed'));
  const images = intensities();
  for (let i = 0; i < 16; i++) {
    const [time, tile, isGBand] = [i >> 2, (i >> 1) % 2, i % 2 === 0];
    const header = {
      'DATE-OBS': new Date(Date.UTC(2020, 0, 1) + 9000 * time + 1000 * (i % 4)).toISOString().slice(0, -1),
      ...{
        CTYPE1: 'HPLN-TAN',
        CDELT1: 0.07,
        CDELT2: 0.07,
        CRPIX1: 1,
        CRPIX2: 1,
        CRVAL1: 8 * tile + time / 100,
        CRVAL2: 0,
      },
      ...{ WAVE: isGBand ? 'G band' : 'Ca II, H', TILE: tile },
    };
    const data = isGBand ? images[time + 4 * tile] : new Float32Array(SIZE * SIZE).fill(10 * tile);
    const cards = Object.entries(header).map(([keyword, value]) => ({ keyword, value }));
    writeFitsImage(at('mixed', `f${i}.fits`), data, SIZE, SIZE, cards);
  }
});

it('takes --where and the brackets of a channel', () => {
  expect(whereOf(['A=1', 'B = x y', 'A=2', 'C='])).toEqual({ A: ['1', '2'], B: ['x y'], C: [''] });
  expect(() => whereOf(['A'])).toThrow(/needs a keyword and a value/);
  expect(
    channelsOf([
      ['ca', 'f[0-9].fits[hdu=1,WAVE=Ca II, H,where=TILE=2]'],
      ['bz', 'b[12]'],
    ]),
  ).toEqual({
    ca: { inputs: ['f[0-9].fits'], hdu: 1, where: { WAVE: ['Ca II, H'], TILE: ['2'] } },
    bz: { inputs: ['b[12]'] },
  });
});

it('shows the same table in inspect and run, and spells it for a channel', async () => {
  const table = await inspect({ inputs: at('mixed') }).catch(({ message }) => message);
  expect(table).toMatch(/holds 4 series.*--where 'WAVE=G band' --where TILE=1/s);
  await expect(quickRun(at('mixed'), at('refused'))).rejects.toThrow(table);
  await expect(
    quickRun(at('mixed'), at('refused'), { where: G_BAND, channels: { ca: at('mixed') } }),
  ).rejects.toThrow(`--channel 'ca=${at('mixed')}[WAVE=Ca II, H]'`);
});

describe('a run of one series of a mixed folder', () => {
  const channels = { ca: { inputs: at('mixed'), where: { WAVE: 'Ca II, H' } } };
  const warningsOf = async (text) => {
    const warnings = [];
    const { points } = await score({
      run: at('run'),
      truth: writeText(at('truth.csv'), text),
      onWarning: (message) => warnings.push(message),
    });
    return { f1: points.f1, warning: warnings.join() };
  };

  beforeAll(() =>
    quickRun(at('mixed'), at('run'), { where: G_BAND, channels, frames: '1:', scale: '0.08arcsec' }),
  );

  it("reads its frames, and the channel's of the same tile", () => {
    expect(rowsOf(at('run'), 'frames').map(({ file }) => /f\d+/.exec(file.slice(-8))[0])).toEqual([
      'f6',
      'f10',
      'f14',
    ]);
    expect(new Set(rowsOf(at('run')).map((row) => row.ca_mean))).toEqual(new Set([10]));
    expect(openRun(at('run')).record.inputs.map(({ readOptions }) => readOptions.where)).toEqual([
      { TILE: ['1'], WAVE: ['G band'] },
      { TILE: ['1'], WAVE: ['Ca II, H'] },
    ]);
  });

  it('gives labels.fits and the table one WCS: that of the first frame of the run, at --scale', () => {
    const header = readFileSync(at('run', 'labels.fits'), 'latin1');
    const card = (keyword) => parseFloat(new RegExp(`${keyword} *= (.{20})`).exec(header)[1]);
    expect([card('CRVAL1'), card('CDELT1')]).toEqual([8.01, expect.closeTo(0.08, 9)]);
    expect(header).toContain("DATE-OBS= '2020-01-01T00:00:11.000'");
    const [{ x, hpln_arcsec }] = rowsOf(at('run'));
    expect(hpln_arcsec).toBeCloseTo(8.01 + 0.08 * x, 3);
  });

  it("scores ImageJ's table as ours, and says when it is upside down or has no frames", async () => {
    const table = (header, cells) =>
      [header, ...rowsOf(at('run')).map((row) => cells(row).join())].join('\n');
    expect(await warningsOf(table('X,Y,Slice', ({ x, y, frame }) => [x, y, frame + 1]))).toEqual({
      f1: 1,
      warning: '',
    });
    expect(
      (await warningsOf(table('X,Y,Slice', ({ x, y, frame }) => [x, SIZE - 1 - y, frame + 1]))).warning,
    ).toMatch(/upside down/);
    expect((await warningsOf(table('x,y', ({ x, y }) => [x, y]))).warning).toMatch(
      /names no frames.*frame 1.*other 2/,
    );
  });
});

it('measures a channel on another grid where each object lies, and stores how it was placed', async () => {
  const ramp = Float32Array.from({ length: 70 * 70 }, (_, i) => 2 * (i % 70) + 0.5 - 4);
  const channel = writeSeries(at('coarse'), [ramp, ramp]);
  const channels = { east: { inputs: channel, scale: '100km', offset: [-4, 0] } };
  await quickRun(writeSeries(at('fine'), intensities().slice(0, 2)), at('placed'), { channels });
  const rows = rowsOf(at('placed'));
  expect(rows.length).toBeGreaterThan(5);
  for (const { x, east_mean } of rows) expect(Math.abs(east_mean - x)).toBeLessThan(1);
  const warnings = [];
  await report({ run: at('placed'), onWarning: (message) => warnings.push(message) });
  expect(warnings).toEqual([]);
});

it('shows the frames of a stored run that took a mixed folder for one series, as 0.1.0 did', async () => {
  await quickRun(at('mixed'), at('old'), {
    where: { WAVE: 'G band', TILE: '*', POINTING: '*' },
    frames: ':2',
  });
  const record = JSON.parse(readFileSync(at('old', 'run.json'), 'utf8'));
  delete record.inputs[0].readOptions.where;
  writeFileSync(at('old', 'run.json'), JSON.stringify({ ...record, version: '0.1.0' }));
  const warnings = [];
  await report({ run: at('old'), onWarning: (message) => warnings.push(message) });
  expect(warnings).toEqual([]);
});
