// Which way imports may point, as ESLint settings.
import noImportCycles from './no-import-cycles.js';

const MIDDLE = ['stages', 'trackers', 'formats', 'analysis', 'report'];
const MAY_IMPORT = {
  core: [],
  kernels: ['core'],
  ...Object.fromEntries(MIDDLE.map((name) => [name, ['core', 'kernels']])),
  report: ['core', 'kernels', 'analysis'],
  figures: ['core', 'report'],
  'run-folder': ['core', 'kernels', ...MIDDLE],
  runner: ['core', 'kernels', ...MIDDLE, 'figures', 'run-folder'],
  api: ['core', 'kernels', ...MIDDLE, 'run-folder', 'runner'],
  cli: ['api'],
};
const PACKAGES = Object.keys(MAY_IMPORT);
/** Lowest first. Folders that are not named here only have to keep out of cycles. */
const RUNNER_FOLDERS = [
  'host',
  'input',
  'threads',
  'job',
  'checks',
  'output',
  'completeness',
  'follow',
  'figures',
  'cluster',
  'tune',
  'tasks',
];

const PUBLIC_ONLY = {
  regex: '^@mbptrack/(?!(core/plugin|core/testing|kernels)$)',
  message: 'A built-in plugin gets what an outside one does: @mbptrack/core/plugin and @mbptrack/kernels.',
};

function restrict(name, folder, ...more) {
  const forbidden = PACKAGES.filter((other) => !MAY_IMPORT[name].includes(other));
  const message = 'Imports point one way: cli → api → runner → run-folder → plugins → kernels → core.';
  const patterns = [
    { regex: `^@mbptrack/(${forbidden.join('|')})(/|$)`, message },
    { regex: `\\.\\./(${PACKAGES.join('|')})/src/`, message },
    ...more,
  ];
  return {
    files: [`packages/${name}/${folder}/**`],
    rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] },
  };
}

const ANALYSIS_TYPES_ONLY = {
  regex: '^@mbptrack/analysis(/|$)',
  allowTypeImports: true,
  message: 'The report shows stored results and computes none. Import only types from analysis.',
};

// Of two settings that match a file, the later one holds.
export const importRules = [
  ...PACKAGES.map((name) => restrict(name, 'src')),
  ...['stages', 'trackers', 'kernels'].map((name) => restrict(name, 'src', PUBLIC_ONLY)),
  restrict('analysis', 'src/analyzers', PUBLIC_ONLY, {
    regex: '^(\\.\\./)+(?!\\.\\./|sections\\.js$|shared/)',
    message: PUBLIC_ONLY.message,
  }),
  restrict('report', '{src,page}', ANALYSIS_TYPES_ONLY),
  ...RUNNER_FOLDERS.slice(0, -1).map((folder, i) =>
    restrict('runner', `src/${folder}`, {
      regex: `^(\\.\\./)+(${RUNNER_FOLDERS.slice(i + 1).join('|')})/`,
      message: `The runner's folders import downwards: ${RUNNER_FOLDERS.toReversed().join(' → ')}.`,
    }),
  ),
  {
    files: ['packages/*/{src,page}/**'],
    plugins: { mbptrack: { rules: { 'no-import-cycles': noImportCycles } } },
    rules: { 'mbptrack/no-import-cycles': 'error' },
  },
];
