// Gathers the workspaces under dist/. Third-party packages stay outside, as the root's dependencies.
import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { WORKSPACE_BUNDLE } from './bundle-options.js';

const ENTRIES = {
  index: 'packages/api/src/index.ts',
  plugin: 'packages/api/src/plugin.ts',
  testing: 'packages/api/src/testing.ts',
  kernels: 'packages/api/src/kernels.ts',
  worker: 'packages/runner/src/worker.ts',
  'resolve-hook': 'packages/runner/src/resolve-hook.ts',
  page: 'packages/report/src/generated/page.ts',
  bridge: 'packages/cli/src/bridge.ts',
  cli: 'packages/cli/src/index.ts',
};

// Left out of the bundles that import them: the commands load the library, and the library the page, on demand.
const SEPARATE = [
  [/^@mbptrack\/api$/, './index.js'],
  [/\/generated\/page\.js$/, './page.js'],
];
const separately = {
  name: 'separately',
  setup(bundler) {
    for (const [filter, path] of SEPARATE) bundler.onResolve({ filter }, () => ({ path, external: true }));
  },
};

// Importing a CommonJS package makes Node scan its source for exports, which adds up over a run's threads.
const COMMON_JS =
  /^(@oclif\/core|ajv|fastest-levenshtein|fft\.js|fits-reader|ndarray|piscina|reflect-metadata|tsyringe|yaml)$/;
const requiring = {
  name: 'requiring',
  setup(bundler) {
    bundler.onResolve({ filter: COMMON_JS }, ({ path, namespace }) =>
      namespace === 'required' ? undefined : { path, namespace: 'required' },
    );
    bundler.onLoad({ filter: /./, namespace: 'required' }, ({ path }) => ({
      contents: `module.exports = require('${path}');`,
    }));
  },
};

const root = fileURLToPath(new URL('..', import.meta.url));
// One bundle an entry, so that a worker loads neither the YAML parser nor the report.
const { outputFiles } = await build({
  ...WORKSPACE_BUNDLE,
  absWorkingDir: root,
  entryPoints: ENTRIES,
  outdir: 'dist',
  banner: {
    js: "import { createRequire as makeRequire } from 'node:module';\nconst require = makeRequire(import.meta.url);",
  },
  plugins: [separately, requiring, ...WORKSPACE_BUNDLE.plugins],
  write: false,
});
mkdirSync(new URL('../dist', import.meta.url), { recursive: true });
for (const { path, contents } of outputFiles) {
  // A run under way may be starting a worker from these files.
  writeFileSync(`${path}.${process.pid}`, contents);
  renameSync(`${path}.${process.pid}`, path);
}
