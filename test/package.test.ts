import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, it } from 'vitest';
import { refusal, start, succeeding } from './support/command.js';
import { frames, rowsOf, SIZE, writeSeries, writeText } from './support/series.js';
import { ROOT } from './support/shared-data.js';
import { temporaryFolder } from './support/temporary.js';

const at = temporaryFolder();
const INSTALL_MS = 400_000;
// npm passes its own settings to the scripts that it runs, and they would steer the inner npm.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
);

const inFolder = (cwd, program, ...words) => start(program, words, { cwd, env }).ended;
const installed = (project, cwd, ...words) =>
  inFolder(cwd, join(project, 'node_modules/.bin/mbptrack'), ...words);

async function install(project, ...packages) {
  mkdirSync(project);
  writeText(join(project, 'package.json'), '{ "type": "module" }');
  await succeeding(
    inFolder(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...packages),
  );
}

async function pack(directory) {
  const { stdout } = await succeeding(
    inFolder(directory, 'npm', 'pack', '--silent', '--pack-destination', at()),
  );
  return at(stdout.trim().split('\n').at(-1));
}

beforeAll(() => void writeSeries(at('data')));

describe.skipIf(process.platform === 'win32')('the packed tarball', () => {
  const project = at('project');

  beforeAll(
    async () => install(project, await pack(ROOT), await pack(join(ROOT, 'examples/packaged-plugin'))),
    INSTALL_MS,
  );

  it('runs a shipped pipeline by name', async () => {
    await succeeding(installed(project, project, 'run', 'recommended', at('data'), '--out', 'out'));
    expect(rowsOf(join(project, 'out')).length).toBeGreaterThan(50);
    expect(readdirSync(join(project, 'out'))).toContain('report.html');
  });

  it('runs the loose stage from a folder where nothing is installed', async () => {
    cpSync(join(ROOT, 'examples/loose-stage'), at('loose'), { recursive: true });
    const words = ['run', 'pipeline.yaml', at('data'), '--out', 'out', '--workers', '2'];
    expect(await refusal(installed(project, at('loose'), ...words, '--set', 'bright.min=11'))).toContain(
      'from 0 to 10',
    );
    await succeeding(installed(project, at('loose'), ...words, '--set', 'bright.min=1.2'));
    const brightness = rowsOf(at('loose', 'out')).map((row) => row.brightness);
    expect(brightness.length).toBeGreaterThan(10);
    expect(Math.min(...brightness)).toBeGreaterThanOrEqual(1.2);
    const { stdout } = await succeeding(installed(project, at('loose'), 'stages', '-p', 'pipeline.yaml'));
    expect(stdout).toMatch(/Stages from .*brightness-filter.mjs\n {2}brightness-filter/);
  });

  it('runs the analyzer of 30 lines, whose number reaches summary.json and whose plot the report', async () => {
    cpSync(join(ROOT, 'examples/analyzer'), at('analyzer'), { recursive: true });
    const read = (file) => readFileSync(at('analyzer', file), 'utf8');
    expect(read('straightness.mjs').trimEnd().split('\n').length).toBeLessThanOrEqual(30);
    await succeeding(installed(project, at('analyzer'), 'run', 'pipeline.yaml', at('data'), '--out', 'out'));
    const values = rowsOf(at('analyzer', 'out'), 'tracks').flatMap((track) => track.straightness || []);
    const { tracks, mean } = JSON.parse(read('out/summary.json')).straightness;
    expect(tracks).toBe(values.length);
    expect(mean).toBeCloseTo(values.reduce((sum, value) => sum + value) / tracks, 4);
    expect(read('out/report.html')).toContain('"title":"Straightness"');
  });

  it.each([
    ['laplacian.mjs', 25],
    ['optimal.mjs', 30],
  ])('needs no more than a page for the example %s', (name, lines) => {
    const text = readFileSync(join(ROOT, 'examples/kernels', name), 'utf8');
    expect(text.trimEnd().split('\n').length).toBeLessThanOrEqual(lines);
  });

  it('runs the examples made of kernels from a folder where nothing is installed', async () => {
    cpSync(join(ROOT, 'examples/kernels'), at('kernels'), { recursive: true });
    await succeeding(installed(project, at('kernels'), 'run', 'pipeline.yaml', at('data'), '--out', 'out'));
    const rows = rowsOf(at('kernels', 'out'));
    const isTrue = (row) =>
      frames()[row.frame].truth.some(({ x, y }) => Math.hypot(x - row.x, y - row.y) < 2);
    expect(rows.filter(isTrue).length).toBeGreaterThan(Math.max(50, rows.length / 2));
    expect(rowsOf(at('kernels', 'out'), 'tracks').some((track) => track.lifetime_frames === 12)).toBe(true);
  });

  it('passes those examples through the contracts', async () => {
    cpSync(join(ROOT, 'examples/kernels'), join(project, 'kernels'), { recursive: true });
    await succeeding(inFolder(project, process.execPath, 'kernels/contract.test.mjs'));
  });

  it("runs the packaged plugin's tracker, reader and writer, and its contract test", async () => {
    const plugin = join(project, 'node_modules/mbptrack-plugin-example');
    mkdirSync(at('text'));
    frames().forEach(({ intensity }, i) => {
      const rows = Array.from({ length: SIZE }, (_, y) =>
        intensity.subarray(y * SIZE, (y + 1) * SIZE).join(' '),
      );
      writeText(at('text', `${i}.asc`), rows.join('\n'));
    });
    cpSync(join(plugin, 'pipeline.yaml'), join(project, 'mine.yaml'));
    await succeeding(
      installed(project, project, 'run', 'mine.yaml', at('text'), '--out', 'text-run', '--format', 'jsonl'),
    );
    const tracks = readFileSync(join(project, 'text-run/tracks.jsonl'), 'utf8')
      .trim()
      .split('\n')
      .map(JSON.parse);
    expect(tracks).toHaveLength(rowsOf(join(project, 'text-run'), 'tracks').length);
    expect(tracks.some((track) => track.lifetime_frames === 12)).toBe(true);
    await succeeding(inFolder(plugin, process.execPath, 'contract.test.js'));
  });

  it('has types that infer parameters and refuse wrong options', async () => {
    writeText(
      join(project, 'use.ts'),
      `import { run } from 'mbptrack';
       import { defineFrameStage, param } from 'mbptrack/plugin';
       import { runFrameStage } from 'mbptrack/testing';
       import { gaussianBlur } from 'mbptrack/kernels';
       // @ts-expect-error
       const blurred: Uint8Array = gaussianBlur(new Float32Array(4), 2, 2, 1);
       const tracks: number = (await run({ pipeline: 'recommended', inputs: 'data', out: 'out' })).record.counts.tracks;
       // @ts-expect-error
       await run({ pipeline: 'recommended', inputs: 'data', out: 'out', workers: 'two' });
       runFrameStage(defineFrameStage({
         name: 'a', summary: 'b', inputs: { image: 'image' }, output: 'image',
         parameters: { radius: param.length({ default: '1 px', help: 'c' }) },
         run({ image }, { params }) {
           // @ts-expect-error
           const text: string = params.radius;
           return image;
         },
       }), {});`,
    );
    const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
    await succeeding(
      inFolder(
        project,
        process.execPath,
        tsc,
        '--noEmit',
        '--strict',
        '--module',
        'nodenext',
        '--target',
        'es2022',
        'use.ts',
      ),
    );
  });
});

describe.skipIf(process.platform === 'win32' || !existsSync(join(ROOT, '.git')))('the git URL', () => {
  it('installs, and runs a shipped pipeline by name', { timeout: INSTALL_MS }, async () => {
    await install(at('from-git'), `git+${pathToFileURL(ROOT).href.replace(/\/$/, '')}`);
    await succeeding(
      installed(at('from-git'), at('from-git'), 'run', 'crockett2009-bright', at('data'), '--out', 'out'),
    );
    expect(rowsOf(at('from-git', 'out')).length).toBeGreaterThan(10);
  });
});
