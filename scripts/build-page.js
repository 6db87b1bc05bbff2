// Bundles the report's page into a module of strings, which the report writer puts into every report.
import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const REPORT = fileURLToPath(new URL('../packages/report', import.meta.url));
const GENERATED = join(REPORT, 'src/generated');

const { outputFiles, metafile } = await build({
  absWorkingDir: REPORT,
  entryPoints: ['page/main.tsx'],
  outdir: 'page',
  bundle: true,
  minify: true,
  target: ['chrome103', 'firefox113', 'safari16.4'],
  legalComments: 'none',
  metafile: true,
  write: false,
});

/** The licences of the libraries that left code in the bundle. Those with the same text share it. */
function licences() {
  const folders = Object.values(metafile.outputs)
    .flatMap((output) => Object.entries(output.inputs))
    .filter(([, input]) => input.bytesInOutput > 0)
    .map(([path]) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0])
    .filter(Boolean);
  const namesByText = new Map();
  for (const folder of [...new Set(folders)].sort()) {
    const file = readdirSync(join(REPORT, folder)).find((name) => /^licen[cs]e/i.test(name));
    if (!file) throw new Error(`${folder} has no licence file to include in the report.`);
    const text = readFileSync(join(REPORT, folder, file), 'utf8').trim();
    namesByText.set(text, [...(namesByText.get(text) ?? []), folder.split('node_modules/').at(-1)]);
  }
  return [...namesByText].map(([text, names]) => `${names.join(', ')}\n\n${text}`).join('\n\n\n');
}

const output = (ending) => outputFiles.find((file) => file.path.endsWith(ending)).text;
const strings = { script: output('.js'), style: output('.css'), licences: licences() };
if (/<!--|<\/script/i.test(strings.script))
  throw new Error('The page cannot be inlined in a script element.');

// Renaming keeps a test that runs meanwhile from reading half a file.
const draft = join(GENERATED, `page.${process.pid}.tmp`);
mkdirSync(GENERATED, { recursive: true });
writeFileSync(
  draft,
  Object.entries(strings)
    .map(([name, text]) => `export const ${name} = ${JSON.stringify(text)} as string;\n`)
    .join(''),
);
renameSync(draft, join(GENERATED, 'page.ts'));
