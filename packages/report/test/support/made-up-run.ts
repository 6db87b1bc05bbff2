import { createImage, createMask, objectFromPixels, wholeGrid } from '@mbptrack/core';

const column = (name, type = 'number', unit = undefined) => ({ name, type, unit, help: `About ${name}.` });
const integers = (...names) => names.map((name) => column(name, 'integer'));
const TIME = column('time_s', 'number', 's');

const COLUMNS = {
  detections: [
    ...integers('frame', 'particle'),
    column('x'),
    column('y'),
    TIME,
    ...integers('filled', 'area_px'),
    column('diameter_km'),
    column('peak_contrast'),
  ],
  tracks: [...integers('particle', 'first_frame', 'last_frame', 'lifetime_frames'), column('began', 'text')],
  events: [...integers('frame'), TIME, column('type', 'text'), ...integers('particle', 'other')],
  frames: [
    ...integers('frame'),
    TIME,
    column('status', 'text'),
    ...integers('objects'),
    column('file', 'text'),
    column('note', 'text'),
  ],
};

const NO_STATISTICS = {
  abundance: null,
  diameter: null,
  area: null,
  speed: null,
  lifetime: null,
  diffusion: null,
  events: {},
};

/** A 3 × 3 object. */
export function square(x, y, width) {
  return objectFromPixels(
    [-1, 0, 1].flatMap((dy) => [-1, 0, 1].map((dx) => (y + dy) * width + x + dx)),
    width,
  );
}

/** Where the stage view has a point that `select` rejects, and one that `threshold` never finds. */
export const REJECTED = { x: 20, y: 4 };
export const TOO_FAINT = { x: 40, y: 4 };

/**
 * A run of square points on a lattice of 10 px from (10, 10). Each swings along x, lives for `life` frames
 * and is then followed by a new track. `text` goes wherever a user's words can.
 */
export function madeUpRun({
  width = 120,
  height = 80,
  frameCount = 12,
  firstFrame = 0,
  objects = 20,
  life = 6,
  noise = 0.05,
  blank = [],
  text = 'made-up',
} = {}) {
  const grid = wholeGrid(width, height);
  const perRow = Math.floor(width / 10) - 1;
  const frames = Array.from({ length: frameCount }, (_, i) => firstFrame + i);
  const points = (frame) =>
    Array.from({ length: blank.includes(frame) ? 0 : objects }, (_, i) => ({
      particle: 1 + i + objects * Math.floor((frame - firstFrame) / life),
      x: 10 + 10 * (i % perRow) + (frame % 3),
      y: 10 + 10 * Math.floor(i / perRow),
    }));
  const generations = frames.filter((frame) => (frame - firstFrame) % life === 0);
  const within = (list, range) =>
    list.filter((frame) => !range || (frame >= range.first && frame <= range.last));
  const rowsRead = { count: 0 };

  const rows = {
    *detections(range) {
      for (const frame of within(frames, range)) {
        for (const { particle, x, y } of points(frame)) {
          rowsRead.count++;
          yield [frame, particle, x, y, 9 * frame, 0, 9, NaN, 0.5 + frame / 100];
        }
      }
    },
    *tracks() {
      for (const first of generations) {
        const last = Math.min(first + life - 1, frames.at(-1));
        for (const { particle } of points(first)) yield [particle, first, last, last - first + 1, 'birth'];
      }
    },
    *events(range) {
      for (const frame of within(generations, range)) {
        for (const { particle } of points(frame))
          yield [frame, 9 * frame, particle === 2 ? 'split' : 'birth', particle, particle === 2 ? 1 : NaN];
      }
    },
    *frames() {
      for (const frame of frames) {
        const isBlank = blank.includes(frame);
        yield [frame, 9 * frame, isBlank ? 'blank' : 'ok', points(frame).length, `${text}.fits`, text];
      }
    },
  };

  const image = (frame) => {
    const data = new Float32Array(width * height);
    let state = frame + 1;
    for (let i = 0; i < data.length; i++) {
      state = (Math.imul(state, 1664525) + 1013904223) | 0;
      data[i] = 1 + noise * (state / 2 ** 31);
    }
    for (const { x, y } of [...points(frame), REJECTED]) {
      for (const pixel of square(x, y, width).pixels) data[pixel] = 1 + noise * 1.5;
      data[y * width + x] = 1 + noise * 2;
    }
    return createImage(width, height, data);
  };

  const explain = () => {
    const frame = frames.find((it) => !blank.includes(it));
    const kept = points(frame).map(({ x, y }) => square(x, y, width));
    const rejected = square(REJECTED.x, REJECTED.y, width);
    const mask = createMask(width, height);
    for (const { pixels } of [...kept, rejected]) for (const pixel of pixels) mask.data[pixel] = 1;
    const step = (id, uses, from, type, value, more = {}) => ({
      ...{ id, uses, from, grid, summary: text, output: { type, value }, rejected: [], plots: [] },
      ...more,
    });
    return {
      frame,
      steps: [
        step('image', null, [], 'image', image(frame)),
        step('threshold', 'threshold', ['image'], 'mask', mask, { dropReason: 'it is too faint' }),
        step(text, 'select', ['threshold', 'image'], 'objects', kept, {
          rejected: [{ object: rejected, reason: `it is ${text}` }],
          plots: [{ title: text, label: text, values: [0.1, 0.3, NaN, 0.2], lines: { [text]: 0.15 } }],
        }),
        step('link', 'link', [text], 'tracks', kept),
      ],
    };
  };

  const counts = {
    detections: objects * (frameCount - blank.length),
    tracks: objects * generations.length,
    events: objects * generations.length,
  };
  const stages = {
    threshold: { uses: 'threshold', in: { image: 'image' }, with: { level: text } },
    [text]: { uses: 'select', in: { mask: 'threshold', image: 'image' }, with: {} },
    link: { uses: 'link', in: { objects: text }, with: {} },
  };
  const run = {
    directory: text,
    record: {
      ...{ version: '0.0.0', width, height, firstFrame, frameCount, counts, scaleKm: null, startTime: null },
      pipeline: {
        name: text,
        description: text,
        inputs: { image: { kind: 'intensity' } },
        stages,
        result: 'link',
      },
      calibrated: { threshold: { [text]: text, shifts: frames } },
      inputs: [{ name: 'image', kind: 'intensity', unit: null, files: [{ path: `/data/${text}.fits` }] }],
      cadenceS: { value: 9, origin: text },
      warnings: [text],
      timings: { totalS: 1, workers: 1 },
    },
    summary: { ...NO_STATISTICS, notes: [text] },
    plots: () => [],
    table: (name, range) => ({ name, columns: COLUMNS[name], rows: () => rows[name](range) }),
    labels(frame, into) {
      into.fill(0);
      for (const { particle, x, y } of points(frame))
        for (const pixel of square(x, y, width).pixels) into[pixel] = particle;
    },
  };
  const pixels = {
    signals: run.record.inputs,
    image: async (frame) => ({ image: image(frame), grid }),
    explain: async () => explain(),
  };
  return { run, pixels, rowsRead };
}

export function madeUpComparison(names) {
  return {
    formatVersion: 1,
    truth: null,
    runs: names.map((name) => ({ name, detections: 10, tracks: 2, score: null })),
    agreement: [
      { a: names[0], b: names[1], matched: 8, onlyA: 2, onlyB: 2, f1: 0.8, idf1: null, offsetPx: 0 },
    ],
  };
}
