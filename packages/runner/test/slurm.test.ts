import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { arraySpec, shellQuote } from '../src/cluster/slurm.js';

it.skipIf(process.platform === 'win32')('any word comes through the shell unchanged', () => {
  const word = fc.string({ unit: fc.constantFrom(...`a '"\\$\`%!*?~#;&|<>(){}=\n\té`) });
  const words = fc.sample(word, { seed: 7, numRuns: 300 });
  const printed = execFileSync('sh', ['-c', `printf '%s\\0' ${words.map(shellQuote).join(' ')}`], {
    encoding: 'utf8',
  });
  expect(printed.split('\0').slice(0, -1)).toEqual(words);
});

it('array indices are joined into ranges', () => {
  expect(arraySpec([0, 1, 2, 5, 7, 8])).toBe('0-2,5,7-8');
});
