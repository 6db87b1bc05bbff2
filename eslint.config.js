import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const MIDDLE = ['stages', 'trackers', 'formats', 'analysis', 'report'];
const MAY_IMPORT = {
  core: [],
  kernels: ['core'],
  ...Object.fromEntries(MIDDLE.map((name) => [name, ['core', 'kernels']])),
  report: ['core', 'kernels', 'analysis'],
  'run-folder': ['core', 'kernels', ...MIDDLE],
  runner: ['core', 'kernels', ...MIDDLE, 'run-folder'],
  api: ['core', 'kernels', ...MIDDLE, 'run-folder', 'runner'],
  cli: ['api'],
};
const PACKAGES = Object.keys(MAY_IMPORT);
// Built-in stages get no more of the core than outside plugins do.
const PLUGIN_API_ONLY = ['stages', 'trackers'];

function importRule(name) {
  const forbidden = PACKAGES.filter((other) => !MAY_IMPORT[name].includes(other));
  const message = 'Imports point one way: cli → api → runner → run-folder → plugins → kernels → core.';
  const patterns = [
    { regex: `^@mbptrack/(${forbidden.join('|')})(/|$)`, message },
    { regex: `\\.\\./(${PACKAGES.join('|')})/src/`, message },
  ];
  if (PLUGIN_API_ONLY.includes(name)) {
    patterns.push({ regex: '^@mbptrack/core$', message: 'Import from @mbptrack/core/plugin.' });
  }
  return { files: [`packages/${name}/src/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

export default tseslint.config(
  { ignores: ['dist/', '**/generated/', 'coverage/'] },
  js.configs.recommended,
  tseslint.configs.strict,
  { languageOptions: { globals: globals.node } },
  { files: ['packages/report/page/**', 'test/system/**'], languageOptions: { globals: globals.browser } },
  {
    files: ['packages/*/src/**', 'packages/report/page/**'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'no-restricted-syntax': [
        'error',
        {
          selector: 'CallExpression[optional=true] UpdateExpression',
          message: 'This does not run when the function is absent. Move it to a statement of its own.',
        },
      ],
      'max-lines': ['error', { max: 300, skipBlankLines: true, skipComments: true }],
    },
  },
  ...PACKAGES.map(importRule),
);
