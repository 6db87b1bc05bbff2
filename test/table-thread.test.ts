import { existsSync } from 'node:fs';
import { merge, plan, shard } from '@mbptrack/api';
import { beforeAll, describe, expect, it } from 'vitest';
import { BIN, expectSameResults, refusal, start } from './support/command.js';
import { intensities, quickRun, writeSeries, writeText } from './support/series.js';
import { temporaryFolder } from './support/temporary.js';

const at = temporaryFolder();

/** `recommended` with an analyzer that runs `code` in each frame, and tells which thread it is on. */
function pipelineWith(name, code) {
  writeText(
    at(`${name}.mjs`),
    `import { isMainThread } from 'node:worker_threads';
    export default { analyzers: [{
      name: 'mine', summary: '',
      start: () => ({ frame({ frame }) { ${code} }, finish: () => ({ warnings: [isMainThread ? 'main' : 'own'] }) }),
    }] };`,
  );
  return writeText(at(`${name}.yaml`), `extends: recommended\nplugins: [./${name}.mjs]\nanalyzers: [mine]`);
}

async function sharded(pipeline, out) {
  await plan({ pipeline, inputs: at('data'), out, shards: 1, report: false, workers: 1 });
  await shard({ out, index: 0, workers: 1 });
}

async function merged(pipeline, out) {
  await sharded(pipeline, out);
  return merge({ out, workers: 2 });
}

beforeAll(() => {
  writeSeries(at('data'), intensities().with(4, intensities()[4].fill(1)));
});

describe('tables on a thread of their own', () => {
  it('have the same bytes, in a merge and in a run with many workers', async () => {
    const pipeline = pipelineWith('quiet', '');
    const one = await quickRun(at('data'), at('one'), { pipeline });
    expect(one.record.counts.detections).toBeGreaterThan(100);
    expect(one.record.warnings).toContain('main');
    for (const { directory, record } of [
      await quickRun(at('data'), at('four'), { pipeline, workers: 4 }),
      await merged(pipeline, at('merged')),
    ]) {
      expect(record.warnings).toContain('own');
      expectSameResults(directory, at('one'));
    }
  });

  it.each([
    ['throws', 'throw new Error("no luck")', /Analyzer "mine" failed on frame 2: no luck.*throws.mjs/],
    ['exits', 'process.exit(3)', /A worker thread died/],
  ])('stop the run when an analyzer %s, and leave no results', async (name, code, message) => {
    const pipeline = pipelineWith(name, `if (frame === 2) ${code}`);
    await expect(merged(pipeline, at(name))).rejects.toThrow(message);
    expect(existsSync(at(name, 'detections.csv'))).toBe(false);
  });

  it.skipIf(process.platform === 'win32')(
    'explain a file that cannot be written, and lose no shard',
    async () => {
      await sharded('recommended', at('limited'));
      const words = [process.execPath, BIN, 'merge', at('limited'), '--workers', '2'];
      const message = await refusal(start('sh', ['-c', 'ulimit -f 40; exec "$@"', 'sh', ...words]).ended);
      expect(message).toMatch(/limited.*size that the system allows/);
      expect((await merge({ out: at('limited') })).record.timings.reusedFrames).toBe(12);
    },
  );
});
