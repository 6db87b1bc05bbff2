import { loadPipeline, type LoadedPipeline, type Overrides } from '@mbptrack/core';
import { decodeText, readPoints } from '@mbptrack/formats';
import { SHIPPED_PIPELINES } from './installation.js';
import { builtInRegistry, loadPlugin } from './plugins.js';

export function openPipeline(nameOrPath: string, overrides: Overrides = {}): Promise<LoadedPipeline> {
  const host = {
    registry: builtInRegistry(),
    shippedDirectory: SHIPPED_PIPELINES,
    decodeText,
    readPoints,
    loadPlugin,
  };
  return loadPipeline(nameOrPath, host, overrides);
}
