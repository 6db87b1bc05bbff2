import { catalogue } from '@mbptrack/api';

/** Every name that users' programs, pipelines and scripts may hold, by what it belongs to. */
export async function publicNames() {
  const exported = {
    mbptrack: await import('../../packages/api/src/index.js'),
    'mbptrack/plugin': await import('../../packages/api/src/plugin.js'),
    'mbptrack/testing': await import('../../packages/api/src/testing.js'),
  };
  const { COMMANDS } = await import('../../packages/cli/src/index.js');
  const { stages, pipelines, writers } = await catalogue();
  return {
    ...Object.fromEntries(
      Object.entries(exported).map(([entry, module]) => [`import ${entry}`, Object.keys(module)]),
    ),
    ...Object.fromEntries(
      Object.entries(COMMANDS).map(([id, { flags }]) => [`command ${id}`, Object.keys(flags)]),
    ),
    ...Object.fromEntries(
      stages.map(({ name, inputs, parameters, columns }) => [
        `stage ${name}`,
        [...Object.keys(inputs), ...[...parameters, ...columns].map((part) => part.name)],
      ]),
    ),
    pipelines: pipelines.map(({ name }) => name),
    formats: writers.map(({ name }) => name),
  };
}
