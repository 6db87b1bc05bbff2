// Gathers the workspaces under dist/. Third-party packages stay outside, as the root's dependencies.
import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { WORKSPACE_BUNDLE } from './bundle-options.js';

const ENTRIES = {
  index: 'packages/api/src/index.ts',
  plugin: 'packages/api/src/plugin.ts',
  testing: 'packages/api/src/testing.ts',
  worker: 'packages/api/src/worker.ts',
  'resolve-hook': 'packages/api/src/resolve-hook.ts',
  cli: 'packages/cli/src/index.ts',
};

const sharedLibrary = {
  name: 'shared-library',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^@mbptrack\/api$/ }, () => ({ path: './index.js', external: true })),
};

const root = fileURLToPath(new URL('..', import.meta.url));
// One bundle an entry, so that a worker loads neither the YAML parser nor the report.
const { outputFiles } = await build({
  ...WORKSPACE_BUNDLE,
  absWorkingDir: root,
  entryPoints: ENTRIES,
  outdir: 'dist',
  plugins: [sharedLibrary, ...WORKSPACE_BUNDLE.plugins],
  write: false,
});
mkdirSync(new URL('../dist', import.meta.url), { recursive: true });
for (const { path, contents } of outputFiles) {
  // A run under way may be starting a worker from these files.
  writeFileSync(`${path}.${process.pid}`, contents);
  renameSync(`${path}.${process.pid}`, path);
}
