// Gathers the workspaces under dist/, with the third-party packages that every start would load.
import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { WORKSPACE_BUNDLE } from './bundle-options.js';
import { licencesIn } from './licences.js';

const MODULES = {
  plugin: 'packages/api/src/plugin.ts',
  testing: 'packages/api/src/testing.ts',
  kernels: 'packages/api/src/kernels.ts',
  'resolve-hook': 'packages/runner/src/resolve-hook.ts',
  page: 'packages/report/src/generated/page.ts',
  bridge: 'packages/cli/src/bridge.ts',
  'load-script': 'packages/cli/src/start/load-script.ts',
};

// V8 can cache the compiled code of a script, but not of a module. So each of these is a script, NAME.cjs,
// behind a module, NAME.js. They are apart so that a worker loads no report, and --help no library.
const SCRIPTS = {
  index: 'packages/api/src/index.ts',
  worker: 'packages/runner/src/worker.ts',
  'table-worker': 'packages/runner/src/table-worker.ts',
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

const root = fileURLToPath(new URL('..', import.meta.url));
const shared = {
  ...WORKSPACE_BUNDLE,
  absWorkingDir: root,
  outdir: 'dist',
  plugins: [separately, onDemand],
  metafile: true,
  write: false,
};
const [modules, scripts, surfaces] = await Promise.all([
  build({
    ...shared,
    entryPoints: MODULES,
    banner: {
      js: "import { createRequire as makeRequire } from 'node:module';\nconst require = makeRequire(import.meta.url);",
    },
  }),
  build({
    ...shared,
    entryPoints: SCRIPTS,
    format: 'cjs',
    outExtension: { '.js': '.cjs' },
    // load-script.ts calls this function.
    banner: { js: "(function (module, require, __dirname, scriptUrl, importModule) { 'use strict';" },
    footer: { js: '})' },
    define: { 'import.meta.url': 'scriptUrl' },
  }),
  // Only a module's build lists its exports.
  build({ ...shared, entryPoints: SCRIPTS, plugins: [separately, ...WORKSPACE_BUNDLE.plugins] }),
]);

function moduleFor(name) {
  const { exports } = surfaces.metafile.outputs[`dist/${name}.js`];
  return [
    "import { loadScript } from './load-script.js';",
    `const script = loadScript('${name}');`,
    ...exports.map((key) => `export ${key === 'default' ? key : `const ${key} =`} script.${key};`),
    '',
  ].join('\n');
}

// In code from V8's cache, import() has lost its referrer, so the loader lends the script its own.
const lendingImport = (text) => text.replace(/(?<![\w$.'"`])import\((?!\))/g, 'importModule(');

// esbuild escapes strings, but not regular expressions and comments.
const inAscii = (text) =>
  text.replace(
    /[\x80-\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

const files = [
  ...modules.outputFiles.map(({ path, text }) => [basename(path), text]),
  ...scripts.outputFiles.map(({ path, text }) => [basename(path), inAscii(lendingImport(text))]),
  ...Object.keys(SCRIPTS).map((name) => [`${name}.js`, moduleFor(name)]),
  ['LICENSES.txt', `${licencesIn([modules.metafile, scripts.metafile], root)}\n`],
];
mkdirSync(join(root, 'dist'), { recursive: true });
for (const [name, text] of files) {
  const path = join(root, 'dist', name);
  // A run under way may be starting a worker from these files.
  writeFileSync(`${path}.${process.pid}`, text);
  renameSync(`${path}.${process.pid}`, path);
}
