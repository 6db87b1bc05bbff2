#!/usr/bin/env node
import { createRequire } from 'node:module';

// Quicker than importing it.
const { execute, settings } = createRequire(import.meta.url)('@oclif/core');

// Otherwise oclif loads the TypeScript compiler wherever it finds a tsconfig.json.
settings.enableAutoTranspile = false;
await execute({ dir: import.meta.url });
