// Draws the manual's pictures of methods into docs/images, from a simulated series.
// Usage: npm run pictures
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { figure, openRun, run, simulate, type FigureOptions, type PipelineContent } from '@mbptrack/api';
import { decode, encode } from 'fast-png';

type Panel = [title: string, pipeline: string | PipelineContent];

const scratch = mkdtempSync(join(tmpdir(), 'mbptrack-pictures-'));
const imagePath = (name: string): URL => new URL(`../docs/images/${name}.png`, import.meta.url);
const STYLE = { width: '60mm', dpi: 130, force: true };

async function draw(options: Omit<FigureOptions, 'out'>): Promise<Buffer> {
  return readFileSync(await figure({ ...STYLE, ...options, out: join(scratch, 'panel.png') }));
}

/** Joins panels of one width into a grid. A lower one is centred on white. */
function joined(panels: readonly Buffer[], columns: number): Uint8Array {
  const images = panels.map((panel) => decode(panel));
  const { width, channels } = images[0];
  const height = Math.max(...images.map((image) => image.height));
  const rowBytes = width * channels;
  const data = new Uint8Array(images.length * height * rowBytes).fill(255);
  images.forEach((image, i) => {
    const top = Math.floor(i / columns) * height + ((height - image.height) >> 1);
    for (let y = 0; y < image.height; y++) {
      const at = ((top + y) * columns + (i % columns)) * rowBytes;
      data.set(image.data.subarray(y * rowBytes, (y + 1) * rowBytes), at);
    }
  });
  return encode({ width: columns * width, height: (images.length / columns) * height, channels, data });
}

const frame = await simulate({ out: join(scratch, 'frame'), width: 256, frames: 1, density: 1.2 });

/** Draws what each pipeline finds in the same part of one frame, three to a row. */
async function drawOutlines(name: string, panels: readonly Panel[]): Promise<void> {
  const drawn: Buffer[] = [];
  for (const [title, pipeline] of panels) {
    const out = join(scratch, 'run');
    await run({ pipeline, inputs: frame, cadence: '9s', out, force: true, report: false, workers: 1 });
    drawn.push(await draw({ run: out, title, crop: '64:176,64:176', units: 'Mm', trails: 'none' }));
  }
  writeFileSync(imagePath(name), joined(drawn, 3));
}

const crockettSteps = (pipeline: string, cut: string): Panel[] => {
  const regionsOf = (mask: string): PipelineContent => ({
    extends: pipeline,
    stages: { regions: { uses: 'label', in: { mask } } },
    result: 'regions',
  });
  return [
    [`${cut}: not lane`, regionsOf('invert')],
    [`${cut}: after compass`, regionsOf('compass')],
    [`${cut}: after gradient and grow`, pipeline],
  ];
};

await drawOutlines('crockett-steps', [
  ...crockettSteps('crockett2009', '−0.8σ'),
  ...crockettSteps('crockett2009-bright', '+0.8σ'),
]);
await drawOutlines('berger-steps', [
  [
    'After threshold',
    { extends: 'berger1995', stages: { label: { in: { mask: 'threshold' } } }, result: 'label' },
  ],
  ['After the opening', { extends: 'berger1995', result: 'label' }],
  ['After the filters', 'berger1995'],
]);
await drawOutlines('mlt4-steps', [
  ['After cells', { extends: 'mlt4', result: 'cells' }],
  ['After shrink and merge', { extends: 'mlt4', result: 'merge' }],
  ['After the filters', 'mlt4'],
]);

const series = await simulate({
  out: join(scratch, 'series'),
  width: 256,
  frames: 60,
  groundBased: true,
  speed: 1.2,
});
const tracked = join(scratch, 'tracked');
await run({ pipeline: 'recommended', inputs: series, out: tracked, report: false, workers: 1 });
const speeds: Buffer[] = [];
for (const plot of ['speed', 'speed-less-noise'])
  speeds.push(await draw({ run: tracked, plot, width: 'single' }));
writeFileSync(imagePath('speeds'), joined(speeds, 2));

const [whole] = [...openRun(tracked).rows('tracks')]
  .filter(
    ({ began, ended, lifetime_frames: frames }) =>
      began === 'birth' && ended === 'death' && Number(frames) > 12,
  )
  .sort((a, b) => Number(b.peak_contrast) - Number(a.peak_contrast));
const kinds: Buffer[] = [];
for (const kind of [
  { frame: 40, crop: '60:200,60:200', units: 'Mm', numbers: true },
  { track: Number(whole.particle) },
  { plot: 'fwhm' },
] as const)
  kinds.push(await draw({ run: tracked, width: 'single', ...kind }));
writeFileSync(imagePath('figures'), joined(kinds, 3));
rmSync(scratch, { recursive: true });
