#!/usr/bin/env node
import { cacheCodeFor } from '../dist/load-script.js';

cacheCodeFor(process.argv[2] ?? 'help');
const { execute, settings } = await import('../dist/cli.js');

// Otherwise oclif loads the TypeScript compiler wherever it finds a tsconfig.json.
settings.enableAutoTranspile = false;
await execute({ dir: import.meta.url });
