// Trains the classifier of the bright-points stage, on simulated frames alone, and writes its weights.
// Usage: node scripts/run-typescript.js training/train.ts
import { writeFileSync } from 'node:fs';
import { Random } from '../packages/analysis/src/simulation/random.js';
import { FEATURE_COUNT } from '../packages/stages/src/segment/bright-points/candidates.js';
import { collectExamples, lossOf } from './examples.js';
import { fit } from './fit.js';
import { moduleOf } from './pack.js';
import { drawViews } from './scenes.js';
import { whiten } from './whiten.js';

const SEED = 2009;
const EXAMPLES = 3_000_000;
const STEPS = 120_000;
// Three outputs are used; a layer's width is a multiple of eight.
const SIZES = [FEATURE_COUNT, 64, 32, 32, 8];
const WHITENING_DAMPING = 0.05;
const TARGET = new URL('../packages/stages/src/segment/bright-points/weights.ts', import.meta.url);

const random = new Random(SEED);
console.error(`Simulating ${EXAMPLES} examples`);
const examples = collectExamples(drawViews(random.fork()), EXAMPLES);
const unwhiten = whiten(examples.inputs, FEATURE_COUNT, WHITENING_DAMPING);
const task = { sizes: SIZES, steps: STEPS, inputs: examples.inputs, loss: lossOf(examples) };
const network = fit(task, random.fork(), (step, loss) => {
  console.error(`Step ${step} of ${STEPS}: loss ${loss.toFixed(4)}`);
});
writeFileSync(TARGET, moduleOf(unwhiten(network)));
