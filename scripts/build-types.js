// Writes the declarations under dist/types, with relative imports between the workspaces.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const types = join(root, 'dist', 'types');
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');

function relativeImport(from, name, subpath) {
  const { exports } = JSON.parse(readFileSync(join(root, 'packages', name, 'package.json'), 'utf8'));
  const source = typeof exports === 'string' ? exports : exports[`.${subpath}`];
  return `./${relative(dirname(from), join(types, name, source))}`.split(sep).join('/').replace(/ts$/, 'js');
}

rmSync(types, { recursive: true, force: true });
execFileSync(
  process.execPath,
  [tsc, '-p', root, '--declaration', '--emitDeclarationOnly', '--noCheck', '--outDir', types],
  { stdio: 'inherit' },
);
for (const file of readdirSync(types, { recursive: true }).filter((name) => name.endsWith('.d.ts'))) {
  const path = join(types, file);
  const rewrite = (_all, name, subpath = '') => `'${relativeImport(path, name, subpath)}'`;
  // Users need not have Node's types. Buffer stands only in inner modules, which their compiler reads too.
  // Nor is the bundled reflect-metadata installed.
  const text = readFileSync(path, 'utf8')
    .replace(/\bBuffer\b/g, 'Uint8Array')
    .replace("import 'reflect-metadata';\n", '');
  writeFileSync(path, text.replace(/['"]@mbptrack\/([\w-]+)(\/\w+)?['"]/g, rewrite));
}
