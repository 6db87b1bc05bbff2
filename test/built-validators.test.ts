// The built library checks pipelines with validators that ajv compiled at build time, and the source with ajv itself.
import { execFileSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { validate } from '@mbptrack/api';
import { expect, it } from 'vitest';
import { ROOT } from './support/shared-data.js';

const FAULTY = {
  extends: 'crockett2009',
  name: '',
  colour: 'red',
  assumes: { scale: 50, cadence: '9 km' },
  inputs: { image: { kind: 'intensty' }, '2nd': {} },
  stages: {
    lanes: { with: { cut: 'low', tile: '128 s', neighbours: 1.5 } },
    gradient: { in: 3, with: { threshold: 'automatic' } },
    grow: { with: { passes: -1 } },
  },
};

it('finds the same faults in the built library, without loading ajv', async () => {
  const program = `
    const { validate } = await import('${pathToFileURL(`${ROOT}/dist/index.js`)}');
    await validate({ pipeline: 'recommended' });
    const message = await validate({ pipeline: ${JSON.stringify(FAULTY)} }).catch(({ message }) => message);
    const { cache } = (await import('node:module')).createRequire(process.execPath);
    console.log(JSON.stringify({ message, loadsAjv: Object.keys(cache).some((path) => /ajv/.test(path)) }));`;
  const built = JSON.parse(
    execFileSync(process.execPath, ['--input-type=module', '-e', program], { encoding: 'utf8' }),
  );
  const message = await validate({ pipeline: FAULTY }).catch((error) => error.message);
  expect(message.split('\n').length).toBeGreaterThan(10);
  expect(built).toEqual({ message, loadsAjv: false });
});
