import { statSync, utimesSync, writeFileSync } from 'node:fs';
import { expect, it, onTestFinished, vi } from 'vitest';
import { changedFiles, stampsOf } from '../src/job/stamps.js';
import { temporaryFolder } from '../../../test/support/temporary.js';

const at = temporaryFolder();

function write(path, bytes) {
  writeFileSync(path, bytes);
  utimesSync(path, 1e9, 1e9);
}

it.each([0, 4095, 4096, 50_000, 99_999])(
  'notices byte %i of a small file, at the same size and time',
  (place) => {
    const [path, bytes] = [at('small'), new Uint8Array(100_000)];
    write(path, bytes);
    const stamps = stampsOf({ frames: [{ path }] }, true);
    expect(changedFiles(stamps)).toEqual([]);
    write(path, bytes.with(place, 1));
    expect(changedFiles(stamps)).toEqual([path]);
  },
);

it('hashes a file that had settled again only if it has been written since', async () => {
  const [path, bytes] = [at('settled'), new Uint8Array(100_000)];
  write(path, bytes);
  const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 120_000);
  onTestFinished(() => clock.mockRestore());
  const [stamp] = stampsOf({ frames: [{ path }] }, true);
  const [{ fingerprint }, before] = [stamp, statSync(path).ctimeMs];
  expect(changedFiles([Object.assign(stamp, { fingerprint: '25:wrong' })])).toEqual([]);
  Object.assign(stamp, { fingerprint });
  // The file system's clock has to move on.
  await vi.waitUntil(() => (write(path, bytes), statSync(path).ctimeMs > before));
  expect(changedFiles([stamp])).toEqual([]);
  write(path, bytes.with(7, 1));
  expect(changedFiles([stamp])).toEqual([path]);
});

it('reads a part of a file in a long series, and still notices each of its frames', () => {
  const [path, frameBytes, count] = [at('cube'), 65_536, 10];
  const others = Array.from({ length: 2047 }, (_, i) => ({ path: at(`absent-${i}`) }));
  const bytes = new Uint8Array(count * frameBytes);
  write(path, bytes);
  const [stamp] = stampsOf({ frames: [...Array(count).fill({ path }), ...others] }, true);
  expect(parseInt(stamp.fingerprint) * 4096).toBe(bytes.length / 4);
  for (let frame = 0; frame < count; frame++) {
    write(path, bytes.slice().fill(1, frame * frameBytes, (frame + 1) * frameBytes));
    expect(changedFiles([stamp])).toEqual([path]);
  }
});
