import { describe, expect, it } from 'vitest';
import {
  buildPlan,
  calibrate,
  defineFrameStage,
  defineSequenceStage,
  execute,
  FrameWorker,
  InlinePool,
  objectFromPixels,
  Registry,
} from '../src/index.js';

const described = { summary: '', parameters: {} };

/** One object, on the pixel that the image's first value names. */
const find = (extra = {}) =>
  defineFrameStage({
    ...described,
    name: 'find',
    inputs: { image: 'image' },
    output: 'objects',
    run: ({ image }) => [objectFromPixels([image.data[0]], 10)],
    ...extra,
  });

const delaying = (name, port, delay, change = (objects) => objects) =>
  defineSequenceStage({
    ...described,
    name,
    inputs: { [port]: port },
    start({ emit }) {
      const held = [];
      return {
        push({ inputs }) {
          held.push(change((inputs?.[port] ?? []).map((object) => ({ ...object, particle: 1 }))));
          if (held.length > delay) emit(held.shift());
        },
        finish: () => held.forEach(emit),
      };
    },
  });

/** Runs a chain of outside stages on 40 frames whose pixels hold the frame's number; some are blank. */
async function runChain(stages, blank = [0, 16, 17]) {
  const entries = stages.map((stage, i) => [
    stage.name,
    { uses: stage.name, in: { [Object.keys(stage.inputs)[0]]: stages[i - 1]?.name ?? 'image' }, with: {} },
  ]);
  const pipeline = {
    plugins: [],
    assumes: {},
    inputs: { image: { kind: 'intensity' } },
    stages: Object.fromEntries(entries),
    result: stages.at(-1).name,
  };
  const frames = Array.from({ length: 40 }, (_, index) => ({ index, tick: index }));
  const spec = {
    pipelines: [pipeline],
    sources: [{ unit: null }],
    width: 10,
    height: 10,
    scaleKm: null,
    cadenceS: null,
    frames,
    keep: [],
  };
  const plan = buildPlan(spec, Registry.of([{ plugin: { stages }, path: 'mine.mjs' }]), () => ({
    measure: () => new Float64Array(),
  }));
  let lastRead = 0;
  const source = {
    async read(_source, _signal, frame, into) {
      into.data.fill((lastRead = frame));
      return blank.includes(frame) ? { status: 'blank', note: '' } : undefined;
    },
    countValid: () => 100,
    describe: (frame) => `frame ${frame}`,
  };
  const pool = new InlinePool(new FrameWorker(plan, source));
  const { calibrations } = await calibrate(plan, pool);
  const [results, lags] = [[], []];
  const frame = (finished) => {
    const value = finished.values.get(plan.pipelines[0].result);
    results.push(value.status ?? value[0].pixels[0]);
    lags.push(lastRead - finished.frame.index);
  };
  await execute({ plan, pool }, { frame });
  return { results, lag: Math.max(...lags), calibration: Object.values(calibrations)[0] };
}

describe('the executor', () => {
  it('passes frames in order through delaying stages, and reads no further ahead than they need', async () => {
    const { results, lag } = await runChain([
      find(),
      delaying('link', 'objects', 3),
      delaying('filter', 'tracks', 2),
    ]);
    expect(results).toEqual(Array.from({ length: 40 }, (_, i) => ([0, 16, 17].includes(i) ? 'blank' : i)));
    expect(lag).toBe(5);
  });

  it('surveys each usable frame with the usable one before it, and sets up on the first', async () => {
    const { calibration } = await runChain([
      find({
        survey: (_inputs, { previous }) => [previous?.image.data[0] ?? -1],
        setup: ({ image }, { survey }) => ({
          first: image.data[0],
          before: survey.map(({ values }) => values[0]),
        }),
      }),
    ]);
    const usable = Array.from({ length: 40 }, (_, i) => i).filter((i) => ![0, 16, 17].includes(i));
    expect(calibration).toEqual({ first: 1, before: [-1, ...usable.slice(0, -1)] });
  });

  it('can survey a sample, in which an unusable frame gives way to the next', async () => {
    const { calibration } = await runChain([
      find({
        surveyFrames: () => 6,
        survey: ({ image }, { previous }) => [previous ? -1 : image.data[0]],
        setup: (_inputs, { survey }) => ({ seen: survey.map(({ values }) => values[0]) }),
      }),
    ]);
    expect(calibration).toEqual({ seen: [2, 9, 18, 22, 29, 36] });
  });

  it('carries a skipped frame to the result', async () => {
    const run = ({ image }, { skip }) =>
      image.data[0] === 2 ? skip('blurred') : [objectFromPixels([5], 10)];
    const { results } = await runChain([find({ run }), delaying('link', 'objects', 1)], []);
    expect(results.slice(0, 4)).toEqual([5, 5, 'skipped', 5]);
  });

  it.each([
    ['pixels outside the frame', [find({ run: () => [objectFromPixels([100], 10)] })], /lie in the frame/],
    [
      'objects that overlap',
      [find({ run: () => [objectFromPixels([1], 10), objectFromPixels([1], 10)] })],
      /no other object/,
    ],
    ['a promise', [find({ run: async () => [] })], /not a promise/],
    [
      'no particle',
      [
        find(),
        delaying('link', 'objects', 0, (objects) => objects.map((one) => ({ ...one, particle: undefined }))),
      ],
      /"particle"/,
    ],
    [
      'too few frames',
      [find(), { ...delaying('link', 'objects', 0), start: () => ({ push() {}, finish() {} }) }],
      /emitted 0 of 40/,
    ],
  ])('stops a plugin that gives %s', async (_what, stages, message) => {
    await expect(runChain(stages)).rejects.toThrow(message);
    await expect(runChain(stages)).rejects.toThrow('mine.mjs');
  });
});
