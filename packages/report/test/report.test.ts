import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { inflateRawSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { temporaryFolder } from '../../../test/support/temporary.js';
import { writeReport } from '../src/index.js';
import { madeUpComparison, madeUpRun } from './support/made-up-run.js';

const temporary = temporaryFolder();

async function written(runs, comparison = undefined) {
  const path = temporary('report.html');
  await writeReport(path, runs, comparison);
  const html = readFileSync(path, 'utf8');
  const embedded = (id) => {
    const start = html.indexOf(`id="${id}">`) + `id="${id}">`.length;
    return html.slice(start, html.indexOf('</script>', start));
  };
  const blob = (id) => new Uint8Array(inflateRawSync(Buffer.from(embedded(`blob-${id}`), 'base64')));
  return { html, blob, data: JSON.parse(embedded('data')), bytes: statSync(path).size };
}

const shownFrames = (data) => data.runs[0].frames.map(({ frame }) => frame);

describe('writeReport', () => {
  it('keeps 40 frames of 512 × 512 whole', async () => {
    const { data } = await written([madeUpRun({ width: 512, height: 512, frameCount: 40, objects: 200 })]);
    expect(data.thinning).toEqual([]);
    expect(data.runs[0].frames.map(({ pictures }) => pictures.images[0].grid.bin)).toEqual(Array(40).fill(1));
    expect(data.runs[0].tables.detections.rowCount).toBe(8000);
  });

  it('stores the outlines of a run that starts at a later frame', async () => {
    const { data, blob } = await written([madeUpRun({ firstFrame: 30, frameCount: 2, objects: 1 })]);
    expect(shownFrames(data)).toEqual([30, 31]);
    const runs = new Int32Array(blob(data.runs[0].frames[1].pictures.shapes.blob).buffer);
    expect([...runs]).toEqual([9, 10, 11].flatMap((y) => [120 * y + 10, 3, 1]));
  });

  it('stays under 50 MB for three million detections on pure noise, reads few of them, and says so', async () => {
    const made = madeUpRun({ width: 1024, height: 1024, frameCount: 3000, objects: 1000, life: 30 });
    const { data, bytes } = await written([made]);
    const frames = shownFrames(data);
    expect(bytes).toBeLessThan(50e6);
    expect(made.rowsRead.count).toBeLessThanOrEqual(320_000);
    expect([frames[0], frames[1], frames.at(-1)]).toEqual([0, 1, 2999]);
    expect(
      data.runs[0].frames.every(({ pictures: { images, shapes } }) => images[0].grid.bin === 1 && shapes),
    ).toBe(true);
    expect(data.thinning[0]).toContain(`shows ${frames.length} of 3000 frames`);
    expect(data.thinning[1]).toContain('Trails, light curves and events cover frames 0–');
    expect(
      frames.every((frame) => data.windows.some(({ first, last }) => first <= frame && frame <= last)),
    ).toBe(true);
  });

  it('says so when a frame has too many objects to outline', async () => {
    const { run } = madeUpRun({ width: 1100, height: 1000, frameCount: 1 });
    const labels = (_, into) => into.forEach((_, i) => (into[i] = 1 + (i % 2)));
    const { data } = await written([{ run: { ...run, labels }, pixels: null }]);
    expect(data.runs[0].frames[0].pictures.shapes).toBeNull();
    expect(data.thinning).toEqual(['Where outlines did not fit, rings mark the objects.']);
  });

  it('stores images once for compared runs that share them', async () => {
    const { data } = await written([madeUpRun(), madeUpRun()], madeUpComparison(['a', 'b']));
    const [a, b] = data.runs.map(({ frames }) => frames.map(({ pictures }) => pictures.images[0].blob));
    expect(data.runs.map(({ name }) => name)).toEqual(['a', 'b']);
    expect(b).toEqual(a);
  });

  it('keeps the outlines when the inputs are gone', async () => {
    const { data } = await written([{ run: madeUpRun().run, pixels: null, note: 'a.fits has moved' }]);
    expect(data.runs[0]).toMatchObject({ missingPixels: 'a.fits has moved', explanation: null });
    expect(
      data.runs[0].frames.filter(({ pictures: { images, shapes } }) => !images[0] && shapes),
    ).toHaveLength(12);
  });

  it('keeps markup in names out of the document', async () => {
    const text = '</script></title><!--<img src=x>';
    const { html, data } = await written([madeUpRun({ text })]);
    expect(html).not.toContain('<img src=x>');
    expect(data.runs[0].record.warnings).toEqual([text]);
  });

  it('gives the same bytes every time', async () => {
    expect((await written([madeUpRun()])).html).toBe((await written([madeUpRun()])).html);
  });

  it('leaves an earlier report alone when it fails', async () => {
    const { run, pixels } = madeUpRun();
    writeFileSync(temporary('report.html'), 'earlier');
    const failing = { ...pixels, image: () => Promise.reject(new Error('gone')) };
    await expect(writeReport(temporary('report.html'), [{ run, pixels: failing }])).rejects.toThrow('gone');
    expect(readdirSync(temporary())).toEqual(['report.html']);
    expect(readFileSync(temporary('report.html'), 'utf8')).toBe('earlier');
  });
});
