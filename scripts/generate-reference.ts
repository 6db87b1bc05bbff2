// Writes the stage reference and the editors' schema from the stages' declarations. With --check, it compares instead.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { catalogue, type Catalogue, type StageDescription } from '@mbptrack/api';
import { editorSchema } from '@mbptrack/core';
import { builtInRegistry } from '../packages/runner/src/host/plugins.js';

const HEADINGS: Record<string, string> = {
  prepare: 'Preparing the data',
  filter: 'Filtering images',
  segment: 'Making masks and objects',
  select: 'Selecting objects',
  track: 'Tracking',
};

function table(heading: string[], rows: string[][]): string[] {
  const line = (cells: string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return rows.length === 0
    ? []
    : [[line(heading), line(heading.map(() => '---')), ...rows.map(line)].join('\n')];
}

/** The page links once to the units of each quantity. */
const withoutUnits = (accepts: string): string =>
  accepts.replace(/^(an? (?:length|area|duration|speed|angle|level)) \([^)]*\)/, '$1');

function portsOf({ inputs, output }: StageDescription): string {
  const ports = Object.entries(inputs).map(
    ([port, type]) => `\`${port}\` (${type.replace('?', ', optional')})`,
  );
  return `Takes ${ports.join(', ')}; gives ${output}.`;
}

function section(part: StageDescription | Catalogue['analyzers'][number]): string[] {
  const { name, summary, reference, parameters, columns } = part;
  return [
    `### ${name}`,
    `${summary}${reference ? ` Reference: ${reference}.` : ''}`,
    ...('inputs' in part ? [portsOf(part)] : []),
    ...table(
      ['Parameter', 'Default', 'Accepts', 'Meaning'],
      parameters.map((one) => [`\`${one.name}\``, one.default, withoutUnits(one.accepts), one.help]),
    ),
    ...table(
      ['Added column', 'Meaning'],
      columns.map((column) => [`\`${column.name}\``, column.help]),
    ),
  ];
}

const { stages, analyzers } = await catalogue();
const groups = Object.entries(HEADINGS).map(([role, heading]) => ({
  heading,
  members: stages.filter((stage) => stage.role === role),
}));
const reference = [
  '# Stage reference',
  "`npm run reference` generates this page from the stages' declarations. `mbptrack stages NAME` shows the same in a terminal. [pipelines.md](pipelines.md#units) has the units of lengths, areas, durations, speeds, angles and levels.",
  ...table(
    ['Role', 'Stages'],
    groups.map(({ heading, members }) => [
      heading,
      members.map(({ name }) => `[${name}](#${name})`).join(', '),
    ]),
  ),
  ...groups.flatMap(({ heading, members }) => [`## ${heading}`, ...members.flatMap(section)]),
  '## Analyzers',
  'Every run gets all the analyzers of [statistics.md](statistics.md). These have parameters.',
  ...analyzers.filter(({ parameters }) => parameters.length > 0).flatMap(section),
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
