// Runs one of the scripts that scripts/build.js puts beside this module, from cached code where there is some.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';
import { isMainThread } from 'node:worker_threads';
import { cacheFolder, CodeCache } from './code-cache.js';

// A worker is ended without notice, so it cannot wait for its exit.
const WORKER_WARM_MS = 500;

let use = 'library';

/** A cache holds only the functions that have run, so each command keeps its own. */
export function cacheCodeFor(command: string): void {
  use = command;
}

function whenWarm(save: () => void): void {
  if (isMainThread) process.once('exit', (code) => code === 0 && save());
  else setTimeout(save, WORKER_WARM_MS).unref();
}

/** Returns the script's exports. */
export function loadScript(name: string): unknown {
  const scriptUrl = new URL(`${name}.cjs`, import.meta.url).href;
  const filename = fileURLToPath(scriptUrl);
  const source = readFileSync(filename);
  const folder = cacheFolder();
  // Cached code keeps the file name that it was compiled under, and stack traces show it.
  const cache = folder === undefined ? undefined : new CodeCache(folder, source, `${use} ${filename}`);
  const cachedData = cache?.read();
  // The build leaves only ASCII, which needs no decoding and one byte a character.
  const script = new Script(source.toString('latin1'), { filename, cachedData });
  if (cache && (!cachedData || script.cachedDataRejected))
    whenWarm(() => cache.write(() => script.createCachedData()));
  const module = { exports: {}, filename };
  const importModule = (specifier: string): Promise<unknown> => import(specifier);
  // Its parameters are named in the build's banner.
  const run = script.runInThisContext() as (...values: unknown[]) => void;
  run(module, createRequire(filename), dirname(filename), scriptUrl, importModule);
  return module.exports;
}
