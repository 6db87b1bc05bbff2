import { loadPipeline, type Cleaning, type LoadedPipeline, type Overrides } from '@mbptrack/core';
import { decodeText, readPoints } from '@mbptrack/formats';
import { SHIPPED_PIPELINES } from './installation.js';
import { builtInRegistry, loadPlugin } from './plugins.js';
import { RESERVED_NAMES } from './reserved-names.js';

export const cleaningFor: (kind: unknown) => Cleaning = () => ({
  chain: ['bad-pixels', 'bad-frames'],
  beside: { 'image-motion': { when: 'always' } },
});

export function openPipeline(nameOrPath: string, overrides: Overrides = {}): Promise<LoadedPipeline> {
  const host = {
    registry: builtInRegistry(),
    shippedDirectory: SHIPPED_PIPELINES,
    decodeText,
    readPoints,
    loadPlugin,
    reservedNames: RESERVED_NAMES,
    cleaningFor,
  };
  return loadPipeline(nameOrPath, host, overrides);
}
