import { describe, expect, it } from 'vitest';
import { Random } from '../packages/simulator/src/random.js';
import { FEATURES, GATE_FEATURES } from '../packages/stages/src/segment/bright-points/candidates.js';
import { evaluate } from '../training/evaluate.js';
import { unpack } from '../packages/stages/src/segment/bright-points/network.js';
import { USUAL } from '../packages/stages/src/segment/bright-points/regimes.js';
import { collectExamples, TARGETS } from '../training/examples.js';
import { pack } from '../training/pack.js';
import { learn, learnGate } from '../training/learn.js';
import { drawViews } from '../training/scenes.js';

const quiet = () => undefined;

describe('training', () => {
  it('learns to tell points from granulation, through a gate, whitening and packing, the same way twice', () => {
    const views = drawViews(USUAL, new Random(1));
    const lesson = { hidden: [16], steps: 600, steadiness: 0.15 };
    const gate = learnGate(
      collectExamples(views, { regime: USUAL, count: 6000, features: GATE_FEATURES }),
      lesson,
      new Random(2),
      quiet,
    );
    const { inputs, targets } = collectExamples(views, {
      regime: USUAL,
      gate,
      count: 2000,
      features: FEATURES,
    });
    const [first, second] = [1, 2].map(() =>
      pack(learn({ inputs: inputs.slice(), targets }, lesson, new Random(3), quiet)),
    );
    expect(second).toEqual(first);

    const outputs = evaluate(unpack(first), inputs);
    const before = outputs.slice();
    const rows = Array.from({ length: 2000 }, (_, row) => [targets[row * TARGETS] > 0, outputs[8 * row] > 0]);
    const points = rows.filter(([isPoint]) => isPoint).length;
    expect(rows.filter(([isPoint, called]) => isPoint !== called).length).toBeLessThan(0.5 * points);

    // Fine-tuning begins where the network is: without any step, whitening and its inverse change nothing.
    const tuning = { ...lesson, steps: 0, start: unpack(first) };
    const tuned = evaluate(learn({ inputs: inputs.slice(), targets }, tuning, new Random(4), quiet), inputs);
    expect(Math.max(...tuned.map((output, at) => Math.abs(output - before[at])))).toBeLessThan(0.01);
  });
});
