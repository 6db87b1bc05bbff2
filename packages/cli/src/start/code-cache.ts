// Keeps V8's compiled code between processes. It is only ever a shortcut: any doubt or failure is a miss.
import { createHash, randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { cachedDataVersionTag } from 'node:v8';

const DIGEST_BYTES = 32;
const MOST_FILES = 24;
const OUR_FILE = /^[0-9a-f]{64}\.v8(\.[0-9a-f-]{36})?$/;
const WRITABLE_BY_OTHERS = 0o022;

const digestOf = (...parts: (string | Uint8Array)[]): Buffer =>
  parts.reduce((hash, part) => hash.update(part), createHash('sha256')).digest();

/** The user's own cache folder, or none. */
export function cacheFolder(env = process.env): string | undefined {
  if (env.MBPTRACK_CACHE) return env.MBPTRACK_CACHE === 'off' ? undefined : env.MBPTRACK_CACHE;
  try {
    const base = env.XDG_CACHE_HOME || env.LOCALAPPDATA || join(homedir(), '.cache');
    return isAbsolute(base) ? join(base, 'mbptrack') : undefined;
  } catch {
    // A container's user may have no home.
    return undefined;
  }
}

/** What is cached gets run, so nobody else may have been able to write it. */
function isPrivate(path: string): boolean {
  const { uid, mode } = statSync(path);
  return !process.getuid || (uid === process.getuid() && (mode & WRITABLE_BY_OTHERS) === 0);
}

/** The compiled code of one source, for one use, under this Node. */
export class CodeCache {
  private readonly name: string;

  constructor(
    private readonly folder: string,
    source: Uint8Array,
    use: string,
  ) {
    // V8 itself compares only the source's length, and does not notice damage.
    const { version, platform, arch, execArgv, env } = process;
    const setting = JSON.stringify([
      use,
      version,
      cachedDataVersionTag(),
      platform,
      arch,
      execArgv,
      env.NODE_OPTIONS,
    ]);
    this.name = `${digestOf(setting, source).toString('hex')}.v8`;
  }

  read(): Buffer | undefined {
    try {
      const path = join(this.folder, this.name);
      if (!isPrivate(this.folder) || !isPrivate(path)) return undefined;
      const stored = readFileSync(path);
      const code = stored.subarray(DIGEST_BYTES);
      return digestOf(this.name, code).equals(stored.subarray(0, DIGEST_BYTES)) ? code : undefined;
    } catch {
      return undefined;
    }
  }

  write(compiled: () => Buffer): void {
    // Renamed into place, so that processes which write at once leave one whole file.
    const draft = join(this.folder, `${this.name}.${randomUUID()}`);
    try {
      mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      if (!isPrivate(this.folder)) return;
      // Made first, since a folder that refuses it is not worth the compiled code's making.
      writeFileSync(draft, '', { flag: 'wx', mode: 0o600 });
      try {
        const code = compiled();
        writeFileSync(draft, Buffer.concat([digestOf(this.name, code), code]), { flag: 'r+' });
        renameSync(draft, join(this.folder, this.name));
      } finally {
        rmSync(draft, { force: true });
      }
      this.dropOldest();
    } catch {
      // Read-only, full, or tidied by another process meanwhile.
    }
  }

  private dropOldest(): void {
    const files = readdirSync(this.folder)
      .filter((name) => OUR_FILE.test(name))
      .map((name) => ({ path: join(this.folder, name), ms: statSync(join(this.folder, name)).mtimeMs }))
      .sort((a, b) => b.ms - a.ms);
    for (const { path } of files.slice(MOST_FILES)) rmSync(path, { force: true });
  }
}
