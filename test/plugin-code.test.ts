// A run never mixes two versions of a plugin, and a plugin's faults are traced to its own files.
import { mkdirSync, realpathSync, rmSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { merge, plan, shard } from '@mbptrack/api';
import { beforeAll, describe, expect, it } from 'vitest';
import { codeOf } from '../packages/runner/src/host/plugin-code.js';
import { mbptrack, refusal, start, succeeding } from './support/command.js';
import { intensities, quickRun, rowsOf, writeSeries, writeText } from './support/series.js';
import { ROOT } from './support/shared-data.js';
import { temporaryFolder } from './support/temporary.js';

const at = temporaryFolder();

/** A plugin named as our own bundle is, whose frame and sequence stage both record what a helper returns. */
function writePlugin(name, helper = 'export const mark = () => 1;') {
  mkdirSync(at(name, 'lib'), { recursive: true });
  writeText(at(name, 'package.json'), '{ "type": "module" }');
  writeText(at(name, 'lib/helper.js'), helper);
  writeText(
    at(name, 'index.js'),
    `import { mark } from './lib/helper.js';
     const common = (name) => ({ name, summary: '', inputs: { objects: 'objects' }, parameters: {}, columns: [{ name, type: 'number', help: '' }] });
     export default { stages: [
       { ...common('on_worker'), kind: 'frame', output: 'objects',
         run: ({ objects }, { frame }) => objects.map((o) => ({ ...o, values: { on_worker: mark(frame.index) } })) },
       { ...common('on_main'), kind: 'sequence', output: 'tracks', start: ({ emit }) => ({ finish() {},
         push: ({ inputs }) => emit(inputs.objects.map((o, i) => ({ ...o, particle: i + 1, values: { ...o.values, on_main: mark(-1) } }))) }) },
     ] };`,
  );
  return writeText(
    at(name, 'pipeline.yaml'),
    `extends: crockett2009-bright\nplugins: [./index.js]\nresult: b\nstages:
  a: { uses: on_worker, in: { objects: grow } }\n  b: { uses: on_main, in: { objects: a } }`,
  );
}

const editHelper = (name) => writeText(at(name, 'lib/helper.js'), 'export const mark = () => 2;');

beforeAll(() => void writeSeries(at('data'), intensities().slice(0, 4)));

it('finds the files of a plugin through imports of every form, and an installed package by its manifest', async () => {
  mkdirSync(at('forms/node_modules/dep'), { recursive: true });
  const files = {
    'a.mjs': `import 'node:fs'; import{x}from"./b.mjs"; import dep from 'dep'; import 'mbptrack/plugin'; await import('./c.cjs');`,
    'b.mjs': `export * from './a.mjs'; import w from './w.json' with { type: 'json' }; // from './missing.js'`,
    'w.json': '1',
    'c.cjs': `require('fs'); require('./d');`,
    'd.js': '',
    'node_modules/dep/package.json': '{ "version": "1.0.0", "main": "index.js" }',
  };
  for (const [name, text] of Object.entries({ ...files, 'unused.mjs': '', 'node_modules/dep/index.js': '' }))
    writeText(at('forms', name), text);
  const found = await codeOf(realpathSync(at('forms/a.mjs')));
  expect(Object.keys(found.files).sort()).toEqual(
    Object.keys(files)
      .map((name) => realpathSync(at('forms', name)))
      .sort(),
  );
});

describe('an edit to a file that a plugin imports', () => {
  const named = /plugin's code \(.*helper.js\) changed/;

  it('stops --resume of an unfinished run', async () => {
    const pipeline = writePlugin(
      'unfinished',
      'export const mark = (i) => { if (i === 3) throw new Error("late"); return 1; };',
    );
    await expect(quickRun(at('data'), at('unfinished/out'), { pipeline })).rejects.toThrow('late');
    editHelper('unfinished');
    await expect(quickRun(at('data'), at('unfinished/out'), { pipeline, resume: true })).rejects.toThrow(
      named,
    );
  });

  it('stops --resume of a finished run', async () => {
    const resume = () => quickRun(at('data'), at('finished/out'), { pipeline, resume: true });
    const pipeline = writePlugin('finished');
    expect((await resume()).record).toEqual((await resume()).record);
    editHelper('finished');
    await expect(resume()).rejects.toThrow(named);
  });

  it('stops a shard and the merge', async () => {
    const options = {
      pipeline: writePlugin('shards'),
      inputs: at('data'),
      out: at('shards/out'),
      workers: 1,
    };
    await plan({ ...options, shards: 1 });
    await shard({ ...options, index: 0 });
    rmSync(at('shards/lib/helper.js'));
    await expect(merge(options)).rejects.toThrow('helper.js is gone or has changed');
    await expect(shard({ ...options, index: 0 })).rejects.toThrow('helper.js is gone or has changed');
  });

  it("reaches the main thread as well as the workers in a program's next run", async () => {
    const options = { pipeline: writePlugin('twice'), inputs: at('data'), report: false, workers: 1 };
    const program = `import { writeFileSync } from 'node:fs';
      import { run } from '${pathToFileURL(`${ROOT}/dist/index.js`)}';
      for (const mark of [1, 2, 1]) {
        writeFileSync('lib/helper.js', 'export const mark = () => ' + mark);
        await run({ ...${JSON.stringify(options)}, out: 'out' + mark, force: true });
      }`;
    await succeeding(
      start(process.execPath, [writeText(at('twice/program.js'), program)], { cwd: at('twice') }).ended,
    );
    for (const mark of [1, 2])
      expect(rowsOf(at(`twice/out${mark}`))[0]).toMatchObject({ on_worker: mark, on_main: mark });
  });
});

it.each([
  ['throws', 'if (i < 0) throw new Error("no luck")', /Correct the plugin \S*throws.lib.helper.js:3\./],
  ['calls us wrongly', 'if (i === 0) labelMask(null)', /Correct the plugin .*wrongly.lib.helper.js:3\./],
])('names the line where a helper %s', async (name, code, expected) => {
  const pipeline = writePlugin(
    name,
    `import { labelMask } from 'mbptrack/kernels';\nexport function mark(i) {\n${code};\nreturn 1 }`,
  );
  expect(
    await refusal(mbptrack('run', pipeline, at('data'), '--out', at(name, 'out'), '--workers', '1')),
  ).toMatch(expected);
});
