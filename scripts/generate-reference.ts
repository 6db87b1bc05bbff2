// Writes the index of stages and the editors' schema from the stages' declarations. With --check, it compares instead.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { catalogue, type Catalogue } from '@mbptrack/api';
import { editorSchema } from '@mbptrack/core';
import { builtInRegistry } from '../packages/runner/src/host/plugins.js';

const HEADINGS: Record<string, string> = {
  prepare: 'Preparing the data',
  filter: 'Filtering images',
  segment: 'Making masks and objects',
  select: 'Selecting objects',
  track: 'Tracking',
};

/** An index entry. The ports, limits and advice are left to `mbptrack stages NAME`. */
function entry({ name, summary, parameters }: Catalogue['stages' | 'analyzers'][number]): string {
  const settings = parameters.map(
    (one) => `\`${one.name}\`${one.default === 'none' ? '' : ` ${one.default}`}`,
  );
  return `- **${name}**${settings.length > 0 ? ` (${settings.join(', ')})` : ''}: ${summary}`;
}

const { stages, analyzers } = await catalogue();
const reference = [
  '# Stages',
  'This index lists each stage with its parameters and their defaults, which a pipeline may change. `mbptrack stages NAME` prints the rest: its ports, ' +
    "columns and source, and each parameter's limits, meaning and which way to tune it. " +
    '`npm run reference` generates this page.',
  ...Object.entries(HEADINGS).flatMap(([role, heading]) => [
    `## ${heading}`,
    stages
      .filter((stage) => stage.role === role)
      .map(entry)
      .join('\n'),
  ]),
  '## Analyzers',
  'Every run gets all the analyzers of [statistics.md](statistics.md). These have parameters.',
  analyzers
    .filter(({ parameters }) => parameters.length > 0)
    .map(entry)
    .join('\n'),
];
const generated = {
  'docs/stages.md': reference.join('\n\n'),
  'pipelines/pipeline.schema.json': JSON.stringify(editorSchema([...builtInRegistry().stages.values()])),
};

for (const [file, text] of Object.entries(generated)) {
  const path = new URL(`../${file}`, import.meta.url);
  if (!process.argv.includes('--check')) writeFileSync(path, `${text}\n`);
  else if (!existsSync(path) || readFileSync(path, 'utf8') !== `${text}\n`) {
    console.error(`${file} is out of date. Run: npm run reference`);
    process.exitCode = 1;
  }
}
