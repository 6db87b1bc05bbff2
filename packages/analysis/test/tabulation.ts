import {
  configureAnalyzers,
  objectFromPixels,
  Registry,
  rowAt,
  toColumns,
  UNKNOWN_SAMPLING,
} from '@mbptrack/core';
import { analyzersPlugin } from '../src/analyzers/index.js';
import { Random } from '../../simulator/src/random.js';
import { Tabulator } from '../src/tabulate/tabulator.js';

export const SIDE = 512;
export const times = (count, draw) => Array.from({ length: count }, (_, i) => draw(i));

/** A rectangle of odd sides round a whole-numbered centre, with anything else a detection has. */
export function blob(particle, x, y, { wide = 3, high = 3, ...rest } = {}) {
  const corner = (Math.round(y) - (high - 1) / 2) * SIDE + Math.round(x) - (wide - 1) / 2;
  const { pixels } = objectFromPixels(
    times(wide * high, (i) => corner + Math.floor(i / wide) * SIDE + (i % wide)),
    SIDE,
  );
  return { particle, x, y, pixels, polarity: 0, filled: false, edge: false, ...rest };
}

const records = (table) =>
  [...table.rows()].map((row) => Object.fromEntries(table.columns.map(({ name }, i) => [name, row[i]])));

/**
 * Tabulates each frame's detections; null is an unusable frame. A detection's `row` holds its `columns`.
 * `only` names the built-in analyzers to run, `params` holds their values by name, and `extra` holds others.
 */
export function tabulate(
  scene,
  { ticks, columns = [], only, extra = [], params = {}, frameRows = [], ...setup } = {},
) {
  const { cadenceS = 10 } = setup;
  const named = columns.map((it) => (it.name ? it : { name: it, type: 'number', help: it }));
  const needsArea = !columns.includes('area_px');
  const registry = Registry.of([{ plugin: analyzersPlugin, path: null }]);
  const analyzers = Object.fromEntries(
    Object.entries(params).map(([uses, given]) => [uses, { uses, with: given }]),
  );
  const detectionColumns = needsArea ? [{ name: 'area_px', type: 'integer', help: '' }, ...named] : named;
  const tabulator = new Tabulator({
    width: SIDE,
    height: SIDE,
    scaleKm: 50,
    cadenceS,
    kind: 'intensity',
    detectionColumns,
    frameColumns: [],
    analyzers: [
      ...configureAnalyzers({ plugins: [], analyzers }, registry.analyzers, UNKNOWN_SAMPLING).filter(
        ({ id }) => only?.includes(id) ?? true,
      ),
      ...extra.map((analyzer) => ({ id: analyzer.name, analyzer, params: {}, origin: 'mine.mjs' })),
    ],
    ...setup,
  });
  const frames = scene.map((objects, frame) => {
    const tick = ticks?.[frame] ?? frame;
    const detections = (objects ?? []).toSorted((a, b) => a.particle - b.particle);
    const status = objects ? 'ok' : 'blank';
    const result = {
      frame,
      tick,
      timeS: tick * (cadenceS ?? NaN),
      status,
      validAreaPx: objects ? SIDE ** 2 : 0,
      detections,
    };
    const given = detections.map(({ row = named.map(() => NaN), pixels }) =>
      needsArea ? [pixels.length, ...row] : row,
    );
    const frameRow = frameRows[frame] ?? [];
    return {
      ...result,
      frameRow,
      cells: tabulator.add(result, toColumns(detectionColumns, given), frameRow),
    };
  });
  const result = tabulator.finish(() => frames);
  return {
    ...result,
    tracks: records(result.tracks),
    events: records(result.events),
    get detections() {
      const rows = [...tabulator.secondPass(() => frames)].flatMap((added, frame) => {
        const cells = [...frames[frame].cells];
        tabulator.secondPassIndices.forEach((index, k) => (cells[index] = added[k]));
        return frames[frame].detections.map((_, row) => rowAt(cells, row));
      });
      return records({ columns: tabulator.detectionColumns, rows: () => rows });
    },
  };
}

/** A detection whose one pixel lies apart from every other particle's, so that it neither splits nor merges. */
export function dot(particle, x, y) {
  const pixels = Int32Array.of(4 * (particle % (SIDE / 4)) + 4 * SIDE * Math.floor(particle / (SIDE / 4)));
  return { particle, x, y, pixels, polarity: 0, filled: false, edge: false };
}

/** Points that live throughout. `mover(random)` gives one point's step over a time, as [dx, dy]. */
export function walk({
  seed = 1,
  count = 300,
  ticks = times(60, (t) => t),
  noise = 0,
  missing = 0,
  mover,
  whole,
  ...setup
}) {
  const random = new Random(seed);
  const points = times(count, () => ({
    x: random.uniform(0, SIDE),
    y: random.uniform(0, SIDE),
    step: mover(random),
  }));
  const scene = ticks.map((tick, frame) =>
    points.flatMap((point, i) => {
      const [dx, dy] = point.step(tick - (ticks[frame - 1] ?? tick));
      [point.x, point.y] = [point.x + dx, point.y + dy];
      const seen = dot(i + 1, point.x + noise * random.normal(), point.y + noise * random.normal());
      return random.uniform() < missing ? [] : [seen];
    }),
  );
  const result = tabulate(scene, { ticks, only: ['speed', 'diffusion'], ...setup });
  return whole ? result : { ...result.summary, notices: result.notices };
}

/** A steady population, seen for `frames` frames through a tracker that drops tracks shorter than `minimum`. */
export function population({
  seed = 1,
  frames = 40,
  birthsPerFrame = 60,
  minimum = 1,
  missing = 0,
  life,
  whole = false,
  steady = 0,
}) {
  const random = new Random(seed);
  // So many further points are there throughout.
  const scene = times(frames, () => times(steady, (i) => dot(i + 1, 5 * i, (37 * i) % SIDE)));
  const past = 400;
  let particle = steady;
  for (let i = 0; i < birthsPerFrame * (past + frames); i++) {
    const born = Math.floor(random.uniform(-past, frames));
    const [first, end] = [Math.max(0, born), Math.min(frames, born + life(random))];
    // Misses fall anywhere but on a life's own ends, and on alternate frames, so that no gap exceeds one.
    const seen = times(Math.max(0, end - first), (t) => first + t).filter(
      (t) =>
        t === born || (t === end - 1 && end < frames) || (t + i) % 2 === 0 || random.uniform() >= 2 * missing,
    );
    if (seen.length === 0 || seen.at(-1) - seen[0] + 1 < minimum) continue;
    const [x, y] = [random.uniform(0, SIDE), random.uniform(0, SIDE)];
    particle++;
    for (const frame of seen) scene[frame].push(dot(particle, x, y));
  }
  const result = tabulate(scene, { only: ['lifetime', 'events'] });
  return whole ? result : result.summary;
}
