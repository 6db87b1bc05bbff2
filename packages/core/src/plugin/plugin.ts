import type { Analyzer } from './analyzer.js';
import type { Reader } from './reader.js';
import type { Stage } from './stage.js';
import type { Writer } from './writer.js';

/** The default export of a plugin file or package. */
export interface Plugin {
  readonly stages?: readonly Stage[];
  readonly analyzers?: readonly Analyzer[];
  readonly readers?: readonly Reader[];
  readonly writers?: readonly Writer[];
}

export function definePlugin(plugin: Plugin): Plugin {
  return plugin;
}
