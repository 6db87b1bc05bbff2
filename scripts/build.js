// Gathers the workspaces under dist/, with the third-party packages that every start would load.
import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { WORKSPACE_BUNDLE } from './bundle-options.js';
import { compiledSchemas } from './build-validators.js';
import { licencesIn } from './licences.js';

// Each is a bundle of its own, so that a worker loads no report, and --help no library.
const ENTRY_POINTS = {
  index: 'packages/api/src/index.ts',
  plugin: 'packages/api/src/plugin.ts',
  testing: 'packages/api/src/testing.ts',
  kernels: 'packages/api/src/kernels.ts',
  worker: 'packages/runner/src/worker.ts',
  'table-worker': 'packages/runner/src/table-worker.ts',
  'resolve-hook': 'packages/runner/src/resolve-hook.ts',
  page: 'packages/report/src/generated/page.ts',
  cli: 'packages/cli/src/index.ts',
  bridge: 'packages/cli/src/bridge.ts',
  'compile-cache': 'packages/cli/src/start/compile-cache.ts',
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

// Piscina starts threads from its own files, fits-reader has no licence text that we could pass on, and
// oclif looks for TypeScript only in development.
const NEVER_BUNDLED = /^(piscina|fits-reader|typescript)$/;
const onDemand = {
  name: 'on-demand',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^.]/ }, ({ path, kind, importer }) => {
      const isOurs = path.startsWith('@mbptrack/');
      const isAwaited = kind === 'dynamic-import' && !isOurs && !importer.includes('node_modules');
      return isAwaited || NEVER_BUNDLED.test(path) ? { path, external: true } : undefined;
    });
  },
};

// The bundled CommonJS packages expect these names, which an ES module lacks.
const COMMONJS_NAMES = `import { createRequire as makeRequire } from 'node:module';
import { fileURLToPath as pathOfUrl } from 'node:url';
const require = makeRequire(import.meta.url);
const __dirname = pathOfUrl(new URL('.', import.meta.url));`;

const root = fileURLToPath(new URL('..', import.meta.url));
const { outputFiles, metafile } = await build({
  ...WORKSPACE_BUNDLE,
  absWorkingDir: root,
  entryPoints: ENTRY_POINTS,
  outdir: 'dist',
  banner: { js: COMMONJS_NAMES },
  plugins: [separately, onDemand, compiledSchemas],
  metafile: true,
  write: false,
});

// Piscina would load a module with require(), during which Node 20 can crash if the thread is stopped.
const threadEntries = ['worker', 'table-worker'].map((name) => [
  `${name}.cjs`,
  `module.exports = import('./${name}.js').then((module) => module.default);\n`,
]);

const files = [
  ...threadEntries,
  ...outputFiles.map(({ path, text }) => [basename(path), text]),
  ['LICENSES.txt', `${licencesIn(metafile, root)}\n`],
];
mkdirSync(join(root, 'dist'), { recursive: true });
for (const [name, text] of files) {
  const path = join(root, 'dist', name);
  // A run under way may be starting a worker from these files.
  writeFileSync(`${path}.${process.pid}`, text);
  renameSync(`${path}.${process.pid}`, path);
}
