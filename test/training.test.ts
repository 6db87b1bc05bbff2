import { describe, expect, it } from 'vitest';
import { Random } from '../packages/analysis/src/simulation/random.js';
import { FEATURE_COUNT } from '../packages/stages/src/segment/bright-points/candidates.js';
import { evaluate, unpack } from '../packages/stages/src/segment/bright-points/network.js';
import { collectExamples, lossOf, TARGET_COUNT } from '../training/examples.js';
import { fit } from '../training/fit.js';
import { pack } from '../training/pack.js';
import { drawViews } from '../training/scenes.js';
import { whiten } from '../training/whiten.js';

describe('training', () => {
  it('learns to tell points from granulation, through whitening and packing, the same way twice', () => {
    const examples = collectExamples(drawViews(new Random(1)), 8000);
    const inputs = examples.inputs.slice();
    const unwhiten = whiten(inputs, FEATURE_COUNT, 0.05);
    const task = { sizes: [FEATURE_COUNT, 16, 8], steps: 600, inputs, loss: lossOf(examples) };
    const [first, second] = [1, 2].map(() => pack(unwhiten(fit(task, new Random(2), () => undefined))));
    expect(second).toEqual(first);

    const outputs = evaluate(unpack(first), examples.inputs);
    const rows = Array.from({ length: 8000 }, (_, row) => [
      examples.targets[row * TARGET_COUNT] > 0,
      outputs[8 * row] > 0,
    ]);
    const points = rows.filter(([isPoint]) => isPoint).length;
    expect(rows.filter(([isPoint, called]) => isPoint !== called).length).toBeLessThan(0.5 * points);
  });
});
