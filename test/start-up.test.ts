import { readdirSync, statSync } from 'node:fs';
import { expect, it } from 'vitest';
import { BIN, start, succeeding } from './support/command.js';
import { writeSeries } from './support/series.js';
import { temporaryFolder } from './support/temporary.js';

const at = temporaryFolder();

it('finds the cached code of a run with workers valid at the next start', async () => {
  writeSeries(at('data'));
  const env = { ...process.env, MBPTRACK_CACHE: at('cache') };
  const words = [
    'run',
    'crockett2009',
    at('data'),
    '--workers',
    '2',
    '--no-report',
    '--force',
    '--out',
    at('out'),
  ];
  const cachedAfterRun = async () => {
    const { stderr } = await succeeding(start(process.execPath, [BIN, ...words], { env }).ended);
    expect(stderr).not.toContain('flag');
    const names = readdirSync(at('cache')).filter((name) => name.endsWith('.v8'));
    return Object.fromEntries(names.map((name) => [name, statSync(at('cache', name)).mtimeMs]));
  };
  const first = await cachedAfterRun();
  expect(Object.keys(first).length).toBeGreaterThanOrEqual(2);
  expect(await cachedAfterRun()).toMatchObject(first);
});
