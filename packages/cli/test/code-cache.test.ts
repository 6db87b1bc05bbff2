import { chmodSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { temporaryFolder } from '../../../test/support/temporary.js';
import { cacheFolder, CodeCache } from '../src/start/code-cache.js';

const at = temporaryFolder();
const cacheIn = (folder, source = 'a = 1', use = 'run') =>
  new CodeCache(at(folder), Buffer.from(source), use);
const code = () => Buffer.from('compiled');

describe('the code cache', () => {
  it('returns code only for the source and the use that it was made for', () => {
    cacheIn('plain').write(code);
    expect(cacheIn('plain').read()).toEqual(code());
    expect(cacheIn('plain', 'a = 2').read()).toBeUndefined();
    expect(cacheIn('plain', 'a = 1', 'stats').read()).toBeUndefined();
  });

  it('ignores a file that is cut short or has any byte changed, and replaces it', () => {
    cacheIn('damaged').write(code);
    const path = join(at('damaged'), readdirSync(at('damaged'))[0]);
    const whole = readFileSync(path);
    for (let i = 0; i < whole.length; i++)
      for (const damaged of [whole.subarray(0, i), whole.map((byte, k) => (k === i ? byte ^ 1 : byte))]) {
        writeFileSync(path, damaged);
        expect(cacheIn('damaged').read()).toBeUndefined();
      }
    cacheIn('damaged').write(code);
    expect(cacheIn('damaged').read()).toEqual(code());
  });

  it('leaves one whole file when two write at once', () => {
    cacheIn('raced').write(() => {
      cacheIn('raced').write(() => Buffer.from('the longer code of the other'));
      return code();
    });
    expect(readdirSync(at('raced'))).toHaveLength(1);
    expect(cacheIn('raced').read()).toEqual(code());
  });

  it.skipIf(process.platform === 'win32')('does not use a folder that others can write', () => {
    cacheIn('shared').write(code);
    chmodSync(at('shared'), 0o777);
    expect(cacheIn('shared').read()).toBeUndefined();
    cacheIn('shared', 'a = 2').write(code);
    expect(readdirSync(at('shared'))).toHaveLength(1);
  });

  it('does without a folder that cannot be made', () => {
    writeFileSync(at('file'), '');
    cacheIn('file/below').write(code);
    expect(cacheIn('file/below').read()).toBeUndefined();
  });

  it("limits its own files, and leaves the user's", () => {
    mkdirSync(at('full'), { mode: 0o700 });
    writeFileSync(at('full', 'notes.v8'), '');
    for (let i = 0; i < 30; i++) cacheIn('full', `a = ${i}`).write(code);
    expect(readdirSync(at('full'))).toHaveLength(25);
    expect(readdirSync(at('full'))).toContain('notes.v8');
  });

  it('can be moved or switched off', () => {
    expect(cacheFolder({ XDG_CACHE_HOME: at() })).toBe(at('mbptrack'));
    expect(cacheFolder({ MBPTRACK_CACHE: at('mine') })).toBe(at('mine'));
    expect(cacheFolder({ MBPTRACK_CACHE: 'off' })).toBeUndefined();
  });
});
