import fs, { readFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { temporaryFolder } from '../../../test/support/temporary.js';
import { CsvTableWriter, LabelCubeWriter } from '../src/index.js';

const disk = { full: false, writes: 0 };

beforeAll(() => {
  const { writeSync } = fs;
  vi.spyOn(fs, 'writeSync').mockImplementation((file, bytes, offset, length, position) => {
    if (disk.full) throw Object.assign(new Error('no space left on device'), { code: 'ENOSPC' });
    disk.writes++;
    return writeSync(file, bytes, offset, Math.min(length, 3), position);
  });
  syncBuiltinESMExports();
});

afterAll(() => {
  vi.restoreAllMocks();
  syncBuiltinESMExports();
});

const at = temporaryFolder();
const COLUMNS = [{ name: 'frame', type: 'integer', help: '' }];

it('goes on after a short write', () => {
  disk.full = false;
  const writer = new CsvTableWriter(at('short.csv'), COLUMNS);
  writer.write([12345]);
  writer.close();
  expect(readFileSync(at('short.csv'), 'utf8')).toBe('frame\n12345\n');
  expect(disk.writes).toBe(4);
});

it('lets a full disk through, and can still be closed', () => {
  const table = new CsvTableWriter(at('full.csv'), COLUMNS);
  const labels = new LabelCubeWriter(at('full.fits'), { width: 4, height: 4, frames: 1 });
  disk.full = true;
  for (const act of [() => table.close(), () => labels.write([])]) {
    expect(act).toThrow(expect.objectContaining({ code: 'ENOSPC' }));
  }
  for (const writer of [table, labels]) expect(() => writer.close()).not.toThrow();
});
