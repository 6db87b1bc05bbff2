// Runs a TypeScript file of this repository, which Node 20 cannot do by itself.
// Usage: node scripts/run-typescript.js FILE [ARGUMENTS]
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { build } from 'esbuild';
import { WORKSPACE_BUNDLE } from './bundle-options.js';

const [file, ...words] = process.argv.slice(2);
// Beside its source, so that import.meta.url and packages resolve as they would there.
const bundle = join(dirname(resolve(file)), `.bundle-${process.pid}.mjs`);
await build({ ...WORKSPACE_BUNDLE, entryPoints: [file], outfile: bundle });
const { status } = spawnSync(process.execPath, [bundle, ...words], { stdio: 'inherit' });
rmSync(bundle);
process.exitCode = status ?? 1;
