import { describe, it } from 'vitest';
import { passingContract } from '../packages/api/src/testing.js';
import { builtInRegistry } from '../packages/runner/src/host/plugins.js';

const hasObjects = (types) => types.some((type) => /^(objects|tracks)/.test(type));
const passing = builtInRegistry()
  .stages.values()
  .filter(({ inputs, output }) => hasObjects(Object.values(inputs)) && hasObjects([output]));

const OPTIONS = {
  merge: { with: { contact: '2 px' } },
  'split-polarity': { setsPolarity: true },
  'confirm-tracks': { values: () => ({ confidence: 0.99 }) },
  'channel-filter': { with: { min: 0.5 } },
  'given-tracks': { values: (index) => ({ given_label: index + 1 }) },
};

describe.each(passing)('$name', (stage) => {
  for (const { name, check } of passingContract(stage, OPTIONS[stage.name])) it(name, check);
});
