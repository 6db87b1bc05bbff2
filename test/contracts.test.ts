import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { catalogue, validate } from '@mbptrack/api';
import { Ajv } from 'ajv';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { detectorContract, detectWith } from '../packages/api/src/testing.js';
import { ROOT } from './support/shared-data.js';
import { frames, quickRun, rowsOf, writeSeries, writeText } from './support/series.js';
import { temporaryFolder } from './support/temporary.js';

const at = temporaryFolder();
const shipped = await Promise.all(
  (await catalogue()).pipelines.map(({ name }) => validate({ pipeline: name })),
);
const ofOneInput = shipped
  .map(({ pipeline }) => pipeline)
  .filter(({ inputs }) => Object.keys(inputs).length === 1);

describe.each(ofOneInput)('the detector contract: $name', ({ name, inputs }) => {
  const [{ kind }] = Object.values(inputs);
  for (const { name: title, check } of detectorContract(detectWith(name), { kind })) it(title, check);
});

describe('every detector', () => {
  it.each(ofOneInput)('works with every tracker: $name', async ({ name, inputs, stages }) => {
    const [[input, { kind }]] = Object.entries(inputs);
    const unit = { magnetogram: 'G', dopplergram: 'm/s' }[kind];
    const data = writeSeries(
      at(name),
      frames()
        .slice(0, 6)
        .map((frame) => frame[kind]),
      { unit },
    );
    const sequenceStages = (await catalogue()).stages
      .filter(({ output }) => output === 'tracks')
      .map((stage) => stage.name);
    const { objects } = Object.values(stages).find(({ uses }) => sequenceStages.includes(uses)).in;
    for (const uses of ['stabilize', 'assignment', 'overlap']) {
      const ports = uses === 'stabilize' ? { objects, image: input } : { objects };
      const text = JSON.stringify({
        extends: name,
        stages: { swapped: { uses, in: ports } },
        result: 'swapped',
      });
      await quickRun(data, at(name + uses), { pipeline: writeText(at(`${name}-${uses}.yaml`), text) });
      expect(
        rowsOf(at(name + uses), 'tracks').some((track) => track.lifetime_frames >= 5),
        uses,
      ).toBe(true);
    }
  });
});

describe('the shipped pipelines', () => {
  const isValid = new Ajv({ strict: false }).compile(
    JSON.parse(readFileSync(join(ROOT, 'pipelines/pipeline.schema.json'), 'utf8')),
  );

  it.each(shipped)(
    "have no idle stage and pass the editors' schema: $pipeline.name",
    ({ pipeline, warnings }) => {
      expect(warnings).toEqual([]);
      isValid(parse(readFileSync(join(ROOT, 'pipelines', `${pipeline.name}.yaml`), 'utf8')));
      expect(isValid.errors).toBeNull();
    },
  );

  it('have a schema that catches a wrong unit', () => {
    expect(isValid({ stages: { a: { uses: 'compass', with: { radius: '7 s' } } } })).toBe(false);
  });
});
