// Compiles the schemas that are known before any run, with ajv's standalone mode.
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Ajv } from 'ajv';
import standaloneCode from 'ajv/dist/standalone/index.js';
import { build } from 'esbuild';
import { WORKSPACE_BUNDLE } from './bundle-options.js';

const DECLARATIONS = `
  export { builtInRegistry } from './runner/src/host/plugins.js';
  export { parameterSchema, structureSchema } from './core/src/pipeline/schema.js';
  export { AJV_OPTIONS, schemaKey } from './core/src/pipeline/validate-schema.js';`;

async function importDeclarations() {
  const bundle = new URL(`.bundle-${process.pid}.mjs`, import.meta.url);
  const stdin = {
    contents: DECLARATIONS,
    resolveDir: fileURLToPath(new URL('../packages', import.meta.url)),
  };
  await build({ ...WORKSPACE_BUNDLE, stdin, outfile: fileURLToPath(bundle) });
  return import(bundle).finally(() => rmSync(bundle));
}

const { builtInRegistry, parameterSchema, structureSchema, AJV_OPTIONS, schemaKey } =
  await importDeclarations();
const { stages, analyzers } = builtInRegistry();
const parameters = [...stages.values(), ...analyzers.values()].flatMap((owner) =>
  Object.values(owner.parameters ?? {}),
);
const schemas = new Map(
  [structureSchema(), ...parameters.map(parameterSchema)].map((schema) => [schemaKey(schema), schema]),
);

// Each validator lies in a function, so that a run pays only for those that it uses.
const entries = [...schemas].map(([key, schema]) => {
  const ajv = new Ajv({ ...AJV_OPTIONS, code: { source: true } });
  const code = standaloneCode(ajv, ajv.compile(schema)).replaceAll('module.exports', 'made.exports');
  return `${JSON.stringify(key)}() { const made = {}; ${code}; return made.exports; }`;
});
const contents = `export const COMPILED = { ${entries.join(',\n')} };`;

/** An esbuild plugin that fills core's table of validators. */
export const compiledSchemas = {
  name: 'compiled-schemas',
  setup(bundler) {
    bundler.onLoad({ filter: /pipeline[\\/]compiled-schemas\.ts$/ }, () => ({ contents }));
  },
};
