import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  buildPlan,
  calibrate,
  createImage,
  defineFrameStage,
  defineSequenceStage,
  defineWindowStage,
  execute,
  FrameWorker,
  objectFromPixels,
  Registry,
  TaskPool,
} from '../src/index.js';
import { runFrameStageOnSeries } from '../src/testing.js';

const IMAGE = { summary: '', parameters: {}, inputs: { image: 'image' } };

/** Several workers on this thread, which answer out of step. */
class Threads extends TaskPool {
  constructor(workers) {
    super(2 * workers.length, workers.length);
    this.workers = workers;
    this.queues = workers.map(() => Promise.resolve());
  }
  setCalibrations(calibrations) {
    this.workers.forEach((worker) => worker.setCalibrations(calibrations));
  }
  run(kind, task, _transfer, thread = 0) {
    return (this.queues[thread] = this.queues[thread].then(() => this.workers[thread][kind](task)));
  }
}

/** Runs stages, each `[stage, feeder]`, on frames whose first pixel holds the frame's number. */
async function runStages(wired, { count, blank = [], threads = 1, side = 4 }) {
  const stages = wired.map(([stage]) => stage);
  const entries = wired.map(([{ name, inputs }, feeder]) => [
    name,
    { uses: name, in: { [Object.keys(inputs)[0]]: feeder }, with: {} },
  ]);
  const pipeline = {
    plugins: [],
    assumes: { cadence: '9 s' },
    inputs: { image: { kind: 'intensity' } },
    stages: Object.fromEntries(entries),
    result: stages.at(-1).name,
  };
  const frames = Array.from({ length: count }, (_, index) => ({ index, tick: index }));
  const spec = { pipelines: [pipeline], sources: [{ unit: null }], frames, keep: [] };
  const plan = buildPlan(
    { ...spec, width: side, height: side, scaleKm: 50, cadenceS: null },
    Registry.of([{ plugin: { stages }, path: 'mine.mjs' }]),
    () => ({ measure: () => new Float64Array() }),
  );
  let reads = 0;
  const buffers = new Set();
  const source = {
    async read(_source, _signal, frame, into) {
      reads++;
      buffers.add(into.data.buffer);
      into.data[0] = frame;
      return blank.includes(frame) ? { status: 'blank', note: '' } : undefined;
    },
    countValid: () => 1,
    describe: (frame) => `frame ${frame}`,
  };
  const pool = new Threads(Array.from({ length: threads }, () => new FrameWorker(plan, source)));
  await calibrate(plan, pool);
  const results = [];
  const frame = ({ values }) => {
    const value = values.get(plan.pipelines[0].result);
    results.push(value.status ?? value[0].values);
  };
  await execute({ plan, pool }, { frame });
  return { results, reads, buffers: buffers.size };
}

const mix = (own, others) => others.reduce((sum, value) => (3 * sum + value) % 1009, own);

/** Without `digest`, neighbours see the pooled images themselves. */
const mixing = (name, halfWidth, withDigest) =>
  defineWindowStage({
    ...IMAGE,
    name,
    role: 'prepare',
    output: 'image',
    halfWidth: () => halfWidth,
    ...(withDigest ? { digest: ({ image }) => image.data[0] } : {}),
    run({ image }, { neighbours, newImage }) {
      const mixed = newImage();
      const others = neighbours.map(({ digest }) => (withDigest ? digest : digest.image.data[0]));
      mixed.data[0] = mix(image.data[0], others);
      return mixed;
    },
  });

const find = defineFrameStage({
  ...IMAGE,
  name: 'find',
  output: 'objects',
  run: ({ image }) => [{ ...objectFromPixels([0], 4), values: { first: image.data[0] } }],
});

function plainMix(values, { frames, usable }) {
  const usableIn = (from, to) => values.slice(Math.max(0, from), to).filter((value) => value !== null);
  return values.map((own, i) =>
    own === null
      ? null
      : mix(own, [
          ...usableIn(i - frames, i)
            .reverse()
            .slice(0, usable)
            .reverse(),
          ...usableIn(i + 1, i + 1 + frames).slice(0, usable),
        ]),
  );
}

const chain = (layers) => [
  ...layers.map(([halfWidth, withDigest], i) => [
    mixing(`m${i}`, halfWidth, withDigest),
    i ? `m${i - 1}` : 'image',
  ]),
  [find, `m${layers.length - 1}`],
];

const expected = (layers, count, blank) =>
  layers
    .reduce(
      (values, [halfWidth]) => plainMix(values, halfWidth),
      Array.from({ length: count }, (_, i) => (blank.includes(i) ? null : i)),
    )
    .map((first) => (first === null ? 'blank' : { first }));

describe('window stages', () => {
  it('give what plain passes over the whole series give, on any number of threads', () => {
    const halfWidth = fc.record({ frames: fc.nat(4), usable: fc.nat(4) });
    const layers = fc.array(fc.tuple(halfWidth, fc.boolean()), { minLength: 1, maxLength: 3 });
    const series = fc.record({
      count: fc.integer({ min: 1, max: 90 }),
      blank: fc.array(fc.nat(40), { maxLength: 20 }),
      threads: fc.integer({ min: 1, max: 3 }),
    });
    return fc.assert(
      fc.asyncProperty(layers, series, async (given, setup) => {
        const { results } = await runStages(chain(given), setup);
        expect(results).toEqual(expected(given, setup.count, setup.blank));
      }),
      { seed: 1, numRuns: 60 },
    );
  });

  const twice = [0, 1].map(() => [{ frames: 3, usable: 3 }, true]);

  it('read each frame once, and again only where the runs of two threads meet', async () => {
    expect((await runStages(chain(twice), { count: 48 })).reads).toBe(48);
    expect((await runStages(chain(twice), { count: 48, threads: 2 })).reads).toBe(48 + 2 * 6);
  });

  it('make again the large frames that they could not hold', async () => {
    const { results, reads } = await runStages(chain(twice), { count: 12, side: 4096 });
    expect(results).toEqual(expected(twice, 12, []));
    expect(reads).toBeGreaterThan(12);
  });

  it('leave a frame that a digest skips out of the windows', async () => {
    const skipping = {
      ...mixing('m0', 1, true),
      digest: ({ image }, { skip }) => (image.data[0] === 1 ? skip('cloud') : image.data[0]),
    };
    const { results } = await runStages(
      [
        [skipping, 'image'],
        [find, 'm0'],
      ],
      { count: 4 },
    );
    expect(results).toEqual([{ first: 0 }, 'skipped', { first: 9 }, { first: 11 }]);
  });

  it('are refused with an endless window', async () => {
    await expect(runStages(chain([[Infinity, true]]), { count: 2 })).rejects.toThrow(/halfWidth.*mine.mjs/);
  });
});

describe('a window stage that pairs its digests', () => {
  const pairing = (halfWidth) =>
    defineWindowStage({
      ...IMAGE,
      name: 'pairs',
      output: 'objects',
      needsInputs: false,
      halfWidth: () => halfWidth,
      digest: ({ image }) => image.data[0],
      pair: (own, previous) => mix(own, previous ? [previous.digest, previous.frame.index] : []),
      run: (_inputs, { digest, neighbours }) => [
        {
          ...objectFromPixels([0], 4),
          values: {
            first: mix(
              digest,
              neighbours.map((other) => other.digest),
            ),
          },
        },
      ],
    });

  function plainPairs(halfWidth, count, blank) {
    const usable = [...Array(count).keys()].filter((frame) => !blank.includes(frame));
    const pairs = Array.from({ length: count }, (_, frame) => {
      const previous = usable.findLast((other) => other < frame && other >= frame - halfWidth.frames);
      return blank.includes(frame) ? null : mix(frame, previous === undefined ? [] : [previous, previous]);
    });
    return plainMix(pairs, halfWidth).map((first) => (first === null ? 'blank' : { first }));
  }

  it('gives what plain passes give, on any number of threads', () => {
    const setups = fc.record({
      count: fc.integer({ min: 1, max: 90 }),
      blank: fc.array(fc.nat(40), { maxLength: 20 }),
      threads: fc.integer({ min: 1, max: 3 }),
    });
    return fc.assert(
      fc.asyncProperty(
        fc.record({ frames: fc.nat(4), usable: fc.nat(4) }),
        setups,
        async (halfWidth, setup) => {
          const { results } = await runStages([[pairing(halfWidth), 'image']], setup);
          expect(results).toEqual(plainPairs(halfWidth, setup.count, setup.blank));
        },
      ),
      { seed: 1, numRuns: 40 },
    );
  });

  it('gives the same in a trial without a pipeline', () => {
    const halfWidth = { frames: 2, usable: 2 };
    const frames = [0, 1, 2, 3, 4].map((frame) => ({ image: createImage(1, 1, Float32Array.of(frame)) }));
    const trials = runFrameStageOnSeries(pairing(halfWidth), frames);
    expect(trials.map(({ output }) => output[0].values)).toEqual(plainPairs(halfWidth, 5, []));
  });

  it('reads a large frame once for the digests of all stages, and once more to measure on it', async () => {
    const motion = {
      ...pairing(4),
      name: 'motion',
      output: 'motion',
      run: () => ({ step: { dx: 0, dy: 0, rotation: 0 } }),
    };
    const following = { ...pairing(3), pair: undefined, followsMotion: true };
    const wired = [
      [motion, 'image'],
      [following, 'image'],
    ];
    expect((await runStages(wired, { count: 12 })).reads).toBe(12);
    // The first frame is not held while its neighbours are read, which costs one more read and spares a buffer.
    expect((await runStages(wired, { count: 12, side: 4096 })).reads).toBeLessThanOrEqual(24 + 1);
    expect((await runStages(wired.slice(1), { count: 4, side: 4096 })).buffers).toBe(1);
  });

  it('is told that it has declined its inputs', async () => {
    const peeking = { ...pairing(1), run: ({ image }) => image };
    await expect(runStages([[peeking, 'image']], { count: 2 })).rejects.toThrow('take out needsInputs');
  });
});

it('tells windows and trackers of the image motion, and stages of an assumed cadence', async () => {
  const motion = defineWindowStage({
    ...IMAGE,
    name: 'motion',
    output: 'motion',
    halfWidth: () => 0,
    run: () => ({ step: { dx: 2, dy: 0, rotation: 0 } }),
  });
  const following = defineWindowStage({
    ...IMAGE,
    name: 'following',
    output: 'objects',
    followsMotion: true,
    halfWidth: () => 2,
    run: (_inputs, { neighbours, cadenceS, assumed }) => [
      {
        ...objectFromPixels([0], 4),
        values: {
          carried: neighbours[0].carry(0, 0).x,
          cadenceS: assumed.cadence && !assumed.scale ? cadenceS : 0,
        },
      },
    ],
  });
  const link = defineSequenceStage({
    ...IMAGE,
    name: 'link',
    inputs: { objects: 'objects' },
    start: ({ emit }) => ({
      push: ({ inputs: { objects }, steady }) =>
        emit([
          { ...objects[0], particle: 1, values: { ...objects[0].values, steady: steady.toSteady(1, 0).x } },
        ]),
      finish() {},
    }),
  });
  const { results } = await runStages(
    [
      [following, 'image'],
      [motion, 'image'],
      [link, 'following'],
    ],
    { count: 3 },
  );
  expect(results).toEqual([
    { carried: -2, steady: 1, cadenceS: 9 },
    { carried: 2, steady: -1, cadenceS: 9 },
    { carried: 4, steady: -3, cadenceS: 9 },
  ]);
});
