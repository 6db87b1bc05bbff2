// Compiles each AssemblyScript file of packages/stages/assembly to a module that holds it as text.
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const STAGES = fileURLToPath(new URL('../packages/stages', import.meta.url));
const SOURCES = join(STAGES, 'assembly');
const GENERATED = join(STAGES, 'src/kernels/generated');
const FLAGS = ['-O3', '--noAssert', '--enable', 'simd', '--runtime', 'stub', '--importMemory'];

const modifiedMs = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

mkdirSync(GENERATED, { recursive: true });
for (const file of readdirSync(SOURCES).filter((name) => name.endsWith('.ts'))) {
  const [source, target] = [join(SOURCES, file), join(GENERATED, file)];
  if (modifiedMs(target) > modifiedMs(source)) continue;
  const { default: asc } = await import('assemblyscript/asc');
  let binary;
  const { error, stderr } = await asc.main([file, '--outFile', 'kernel.wasm', ...FLAGS], {
    readFile: (name) => (basename(name) === file ? readFileSync(source, 'utf8') : null),
    writeFile: (_name, contents) => void (binary = contents),
  });
  if (error) throw new Error(`${source} does not compile:\n${stderr.toString()}`);
  writeFileSync(target, `export default '${Buffer.from(binary).toString('base64')}' as string;\n`);
}
