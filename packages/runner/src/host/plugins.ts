import { existsSync, realpathSync } from 'node:fs';
import { register } from 'node:module';
import { join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { analyzersPlugin } from '@mbptrack/analysis';
import { checkPlugin, messageOf, Registry, UserError, type LoadedPlugin } from '@mbptrack/core';
import { formatsPlugin } from '@mbptrack/formats';
import { stagesPlugin } from '@mbptrack/stages';
import { trackersPlugin } from '@mbptrack/trackers';
import { ROOT } from './installation.js';

const FILE_SPECIFIER = /^(\.{0,2}[\\/]|[A-Za-z]:[\\/])|\.[cm]?[jt]s$/;

let hookRegistered = false;

export function builtInRegistry(): Registry {
  return Registry.of(
    [stagesPlugin, trackersPlugin, analyzersPlugin, formatsPlugin].map((plugin) => ({ plugin, path: null })),
  );
}

async function locatePackage(name: string, directory: string): Promise<string> {
  const { resolve: resolveImport } = await import('import-meta-resolve');
  for (const from of [directory, process.cwd(), ROOT]) {
    try {
      const url = resolveImport(name, pathToFileURL(join(from, 'pipeline.yaml')).href);
      if (url.startsWith('file:')) return fileURLToPath(url);
    } catch {
      // Not installed there; the next place may have it.
    }
  }
  throw new UserError(
    `the plugin package "${name}" is not installed. Install it with npm in ${directory}, or begin a file's path with ./`,
  );
}

export async function loadPlugin(
  specifier: string,
  directory: string,
): Promise<LoadedPlugin & { path: string }> {
  const found = FILE_SPECIFIER.test(specifier)
    ? resolve(directory, specifier)
    : await locatePackage(specifier, directory);
  if (!existsSync(found)) throw new UserError(`the plugin ${found} does not exist. Correct its path.`);
  const path = realpathSync(found);
  if (!hookRegistered) register(pathToFileURL(join(ROOT, 'dist', 'resolve-hook.js')));
  hookRegistered = true;
  let exported: unknown;
  try {
    exported = ((await import(pathToFileURL(path).href)) as { default?: unknown }).default;
  } catch (error) {
    const remedy = /ts$/.test(path)
      ? 'Compile it to JavaScript first'
      : 'A plugin is an ES module, best named .mjs';
    throw new UserError(`the plugin ${path} failed to load: ${messageOf(error).split('\n')[0]}. ${remedy}.`, {
      cause: error,
    });
  }
  return { plugin: checkPlugin(exported, path), path };
}

/** The built-in stages, readers and writers, with those of the given files or packages. */
export async function registryWith(specifiers: readonly string[] = []): Promise<Registry> {
  let registry = builtInRegistry();
  for (const specifier of specifiers) registry = registry.with(await loadPlugin(specifier, process.cwd()));
  return registry;
}
