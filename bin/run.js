#!/usr/bin/env node
import { execute, settings } from '@oclif/core';

// Otherwise oclif loads the TypeScript compiler wherever it finds a tsconfig.json.
settings.enableAutoTranspile = false;
await execute({ dir: import.meta.url });
