// Lets a loose plugin file import mbptrack wherever the file lies, and always the copy that is running it.
import type { ResolveHook } from 'node:module';

const ENTRIES = new Map([
  ['mbptrack', './index.js'],
  ['mbptrack/plugin', './plugin.js'],
  ['mbptrack/kernels', './kernels.js'],
]);

export const resolve: ResolveHook = (specifier, context, next) => {
  const entry = ENTRIES.get(specifier);
  return next(entry ? new URL(entry, import.meta.url).href : specifier, context);
};
