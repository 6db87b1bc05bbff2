import { catalogue, validate } from '@mbptrack/api';

/** Every name that users' programs, pipelines and scripts may hold, by what it belongs to. */
export async function publicNames() {
  const exported = {
    mbptrack: await import('../../packages/api/src/index.js'),
    'mbptrack/plugin': await import('../../packages/api/src/plugin.js'),
    'mbptrack/kernels': await import('../../packages/api/src/kernels.js'),
    'mbptrack/testing': await import('../../packages/api/src/testing.js'),
  };
  const { COMMANDS } = await import('../../packages/cli/src/index.js');
  const { stages, analyzers, pipelines, writers } = await catalogue();
  const shipped = await Promise.all(pipelines.map(({ name }) => validate({ pipeline: name })));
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
    ...Object.fromEntries(
      analyzers.map(({ name, parameters }) => [`analyzer ${name}`, parameters.map((part) => part.name)]),
    ),
    ...Object.fromEntries(
      shipped.map(({ pipeline }) => [`pipeline ${pipeline.name}`, Object.keys(pipeline.stages)]),
    ),
    pipelines: pipelines.map(({ name }) => name),
    formats: writers.map(({ name }) => name),
  };
}
