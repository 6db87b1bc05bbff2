import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { temporaryFolder } from '../../../test/support/temporary.js';
import { OutputFolder } from '../src/output-folder.js';

const at = temporaryFolder();

it('finishes a handover that a crash cut short', () => {
  mkdirSync(at('out/.mbptrack-work/staged'), { recursive: true });
  const files = {
    'a.csv': 'new',
    'stale.csv': 'old',
    'notes.txt': 'mine',
    '.mbptrack-work/staged/b.csv': 'new',
    '.mbptrack-work/staged/run.json': JSON.stringify({ formatVersion: 1, files: ['a.csv', 'b.csv'] }),
    '.mbptrack-work/handover.json': JSON.stringify({
      earlier: ['run.json', 'a.csv', 'stale.csv'],
      files: ['a.csv', 'b.csv', 'run.json'],
    }),
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(at('out', name), text);
  const folder = new OutputFolder(at('out'));
  expect(folder.hasResults).toBe(true);
  folder.close();
  expect(readdirSync(at('out')).sort()).toEqual(['a.csv', 'b.csv', 'notes.txt', 'run.json']);
  expect(readFileSync(at('out/a.csv'), 'utf8')).toBe('new');
});
