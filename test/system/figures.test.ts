// Other programs' view of the figures, movies and cubes.
import { execFileSync, spawnSync } from 'node:child_process';
import { figure, follow, movie } from '@mbptrack/api';
import { decode } from 'fast-png';
import { readFileSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { followedRun, readCurves } from '../support/followed-scene.js';
import { temporaryFolder } from '../support/temporary.js';

const at = temporaryFolder();
const output = (program, ...words) => execFileSync(program, words, { encoding: 'utf8' });

beforeAll(() => followedRun(at, 'run'));

it('writes a PDF that poppler draws like the PNG, with its words and font', async () => {
  const options = { run: at('run'), track: 1, width: '4in', title: 'μ = 1, 10³ km²' };
  await figure({ ...options, out: at('f.pdf') });
  await figure({ ...options, out: at('f.png'), dpi: 100 });
  expect(output('pdftotext', at('f.pdf'), '-')).toContain(options.title);
  expect(output('pdffonts', at('f.pdf')).trim().split('\n').slice(2)).toEqual([
    expect.stringMatching(/DejaVu.* yes yes yes/),
  ]);
  output('pdftoppm', '-r', '100', '-png', '-singlefile', at('f.pdf'), at('poppler'));
  const [ours, theirs] = ['f.png', 'poppler.png'].map((name) => decode(readFileSync(at(name))));
  expect(theirs.width).toBe(ours.width);
  const pixels = ours.width * Math.min(ours.height, theirs.height);
  let difference = 0;
  for (let i = 0; i < pixels; i++)
    difference += Math.abs(ours.data[i * ours.channels] - theirs.data[i * theirs.channels]);
  expect(difference / pixels).toBeLessThan(10);
});

it('writes cubes that pass fitsverify, and whose coordinates astropy reads', async () => {
  const { files } = await follow({ run: at('run'), tracks: [1], before: '9s', out: at('out') });
  const cubes = files.filter((file) => file.endsWith('.fits')).map((file) => at('out', file));
  expect(output('fitsverify', '-q', ...cubes).match(/verification OK/g)).toHaveLength(3);
  const script = `
import json, sys
from astropy.io import fits
from astropy.wcs import WCS
with fits.open(sys.argv[1]) as hdus:
    hdus.verify('exception')
    data, header = hdus[0].data, hdus[0].header
    world = [float(value) for value in WCS(header).pixel_to_world_values(22, 20, 4)]
    print(json.dumps([data.shape, header['BUNIT'], world, data[:, 20, 20].tolist()]))`;
  expect(JSON.parse(output('/usr/bin/python3', '-c', script, at('out', 'track-1-bz.fits')))).toEqual([
    [10, 41, 41],
    'G',
    [100, 0, 6],
    readCurves(at('out')).map((row) => row.bz_mean_G),
  ]);
});

it.skipIf(spawnSync('ffmpeg', ['-version']).error).each(['gif', 'mp4'])(
  'writes a %s that ffmpeg plays',
  async (ending) => {
    const out = await movie({
      run: at('run'),
      track: 1,
      frames: '2:7',
      width: 241,
      out: at(`a:b m.${ending}`),
    });
    const words = '-v error -count_frames -show_entries stream=width,nb_read_frames,r_frame_rate -of csv=p=0';
    expect(output('ffprobe', ...words.split(' '), `file:${out}`).trim()).toBe(
      `${ending === 'gif' ? 241 : 242},10/1,5`,
    );
  },
);
