// Compiles each AssemblyScript file in a package's assembly/ folder to a module that holds it as text.
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const PACKAGES = fileURLToPath(new URL('../packages', import.meta.url));
const TARGETS = {
  'kernels/assembly': 'kernels/src/generated',
  'stages/assembly': 'stages/src/generated',
  'runner/assembly': 'runner/src/generated',
  'report/assembly': 'report/src/generated',
  'formats/assembly': 'formats/src/io/generated',
};
const FLAGS = ['-O3', '--noAssert', '--enable', 'simd', '--runtime', 'stub', '--importMemory'];

const modifiedMs = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

async function compile(source) {
  const { default: asc } = await import('assemblyscript/asc');
  let binary;
  const { error, stderr } = await asc.main([basename(source), '--outFile', 'kernel.wasm', ...FLAGS], {
    readFile: (name) => (basename(name) === basename(source) ? readFileSync(source, 'utf8') : null),
    writeFile: (_name, contents) => void (binary = contents),
  });
  if (error) throw new Error(`${source} does not compile:\n${stderr.toString()}`);
  return Buffer.from(binary);
}

for (const [sources, generated] of Object.entries(TARGETS)) {
  mkdirSync(join(PACKAGES, generated), { recursive: true });
  for (const file of readdirSync(join(PACKAGES, sources)).filter((name) => name.endsWith('.ts'))) {
    const [source, target] = [join(PACKAGES, sources, file), join(PACKAGES, generated, file)];
    if (modifiedMs(target) > modifiedMs(source)) continue;
    writeFileSync(target, `export default '${(await compile(source)).toString('base64')}' as string;\n`);
  }
}
