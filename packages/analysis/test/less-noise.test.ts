import { describe, expect, it } from 'vitest';
import { Random } from '../../simulator/src/random.js';
import { dot, SIDE, tabulate, times } from './tabulation.js';

const KM_PER_S = 5;
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const codesOf = ({ notices }) => notices.map(({ code }) => code);

/** A velocity of the given mean speed, in px a frame, that is forgotten over `time` frames. */
const wandering = (speed, time) => (random) => {
  const [sigma, kept] = [speed * Math.sqrt(2 / Math.PI), Math.exp(-1 / 4 / time)];
  let velocity = times(2, () => sigma * random.normal());
  return () =>
    (velocity = velocity.map((v) => kept * v + sigma * Math.sqrt(1 - kept ** 2) * random.normal()));
};

/** Follows points in quarters of a frame. `noiseOf` gives a point's noise, and `memory` its correlation. */
function observe({
  mover,
  noiseOf = () => 0.2,
  memory = 0,
  exposed = false,
  count = 150,
  frames = 50,
  fills = false,
  jumps = 0,
}) {
  const random = new Random(3);
  const scene = times(frames, () => []);
  const truth = times(count, (i) => {
    const [move, noise, jumped] = [mover(random), noiseOf(i), [0, 0]];
    let [at, error] = [times(2, () => random.uniform(0, SIDE)), times(2, () => random.normal())];
    return times(frames, (frame) => {
      const path = times(4, () => (at = move().map((v, axis) => at[axis] + v / 4)));
      error = error.map((it) => memory * it + Math.sqrt(1 - memory ** 2) * random.normal());
      if (jumps > 0 && random.uniform() < jumps) jumped[frame % 2] += 4 * Math.sign(random.normal());
      const [x, y] = times(
        2,
        (axis) =>
          (exposed ? mean(path.map((it) => it[axis])) : at[axis]) + noise * error[axis] + jumped[axis],
      );
      const filled = fills && frame % 7 === 3;
      scene[frame].push({ ...dot(i + 1, filled ? x + 5 : x, y), filled });
      return at;
    });
  });
  const steps = truth.flatMap((path) =>
    path.slice(1).map(([x, y], t) => Math.hypot(x - path[t][0], y - path[t][1])),
  );
  const result = tabulate(scene, { only: ['speed', 'velocity', 'diffusion'] });
  return Object.assign(result, { truth, trueMean: KM_PER_S * mean(steps) });
}

const foundOverTrue = ({ summary, trueMean }) => summary.speed.denoisedMeanKmPerS.value / trueMean;

describe('the mean speed less noise', () => {
  it.each([
    ['slow points in white noise', { mover: wandering(0.14, 4) }],
    ['fast points', { mover: wandering(0.5, 4) }],
    ['a few very noisy tracks', { mover: wandering(0.2, 4), noiseOf: (i) => (i % 8 ? 0.1 : 0.6) }],
    ['noise that is correlated in time', { mover: wandering(0.2, 5), memory: 0.5, count: 300 }],
  ])('is right for %s', (_, options) => {
    expect(Math.abs(foundOverTrue(observe(options)) - 1)).toBeLessThan(0.06);
  });

  /** A brief and a lasting velocity. A random walk with a flow has nearly the same M, and a much longer step. */
  const mixed = (random) => {
    const [brief, lasting] = [wandering(0.17, 3)(random), wandering(0.24, 30)(random)];
    return () => {
      const flow = lasting();
      return brief().map((velocity, axis) => velocity + flow[axis]);
    };
  };

  it('is right, within its error, for few tracks in mildly correlated noise with some jumps', () => {
    const result = observe({ mover: mixed, noiseOf: () => 0.33, memory: 0.1, jumps: 0.015, count: 45 });
    const { value, error } = result.summary.speed.denoisedMeanKmPerS;
    expect(Math.abs(value / result.trueMean - 1)).toBeLessThan(0.12);
    expect(Math.abs(value - result.trueMean)).toBeLessThan(error);
  });

  it('takes no jump to a neighbour for motion, and nor does the correlation time', () => {
    const result = observe({ mover: wandering(0.2, 4), jumps: 0.01, count: 100 });
    expect(foundOverTrue(result)).toBeCloseTo(1, 1);
    expect(result.summary.velocity.correlationTimeFrames.value / 4).toBeCloseTo(1, 0.5);
  });

  it('keeps the few tracks that are far faster than the rest', () => {
    let made = 0;
    const mover = (random) => wandering(made++ % 10 ? 0.1 : 1, 20)(random);
    expect(foundOverTrue(observe({ mover, noiseOf: () => 0.02, count: 60 }))).toBeCloseTo(1, 0.8);
  });

  it('assumes no Rayleigh distribution', () => {
    const steady = (random) => {
      const angle = random.uniform(0, 2 * Math.PI);
      return () => [0.3 * Math.cos(angle), 0.3 * Math.sin(angle)];
    };
    const result = observe({ mover: steady });
    expect(foundOverTrue(result)).toBeCloseTo(1, 1.2);
    const { denoisedHistogram, samples } = result.summary.speed;
    const near = denoisedHistogram.counts.filter(
      (_, bar) => Math.abs(denoisedHistogram.edgesKmPerS[bar] - 1.4) < 0.45,
    );
    expect(mean(near) * near.length).toBeGreaterThan(0.85 * samples);
  });

  it.each([0, 0.7])('is only an upper limit for still points whose noise correlates by %d', (memory) => {
    const result = observe({ mover: wandering(0, 1), noiseOf: (i) => 0.1 + (i % 5) / 8, memory });
    const { speed, velocity, diffusion } = result.summary;
    expect([
      speed.denoisedMeanKmPerS,
      speed.denoisedRmsKmPerS,
      velocity.vx.sigmaKmPerS,
      diffusion.fit,
    ]).toEqual(times(4, () => null));
    expect(speed.denoisedUpperLimitKmPerS).toBeLessThan(0.4);
    expect(speed.denoisedUpperLimitKmPerS).toBeGreaterThan(0.04 * speed.rmsKmPerS.value);
    expect(codesOf(result)).toContain('no-motion');
  });
});

it('allows for an exposure that fills the cadence, in the speed and the diffusion of a random walk', () => {
  const result = observe({ mover: wandering(1, 1e-3), noiseOf: () => 0, exposed: true, count: 300 });
  const { speed, diffusion } = result.summary;
  expect(speed.meanKmPerS.value / result.trueMean).toBeLessThan(0.85);
  expect(foundOverTrue(result)).toBeCloseTo(1, 1);
  expect(diffusion.fit.index.value).toBeCloseTo(1, 1);
  // Each of four sub-steps has a variance of 2 / π / 16 on each axis, and that of a frame is 2 D.
  expect(diffusion.fit.coefficientPx2PerFrame.value * 4 * Math.PI).toBeCloseTo(1, 0.9);
  expect(codesOf(result)).toEqual(expect.arrayContaining(['exposure-blur', 'speed-unresolved']));
});

it('gives the same diffusion index with and without noise, where the curve bends', () => {
  const [clean, noisy] = [0, 0.3].map(
    (noise) => observe({ mover: wandering(0.3, 3), noiseOf: () => noise, count: 100 }).summary.diffusion.fit,
  );
  expect(noisy.index.value).toBeCloseTo(clean.index.value, 1);
  expect(noisy.noisePx.value).toBeCloseTo(0.3, 1.7);
});

it('takes no lasting error of the destretching for motion', () => {
  const random = new Random(4);
  const points = times(150, () => ({ x: random.uniform(0, SIDE), y: random.uniform(0, SIDE), error: 0 }));
  // Every point moves 0.2 px a frame. The seeing's warp is white, and taking it out leaves a random walk.
  const scene = times(30, (frame) =>
    points.map((point, i) => {
      const x = point.x + 0.2 * frame;
      const row = [x + 0.1 * random.normal(), point.y, x + (point.error += 0.2 * random.normal()), point.y];
      return { ...dot(i + 1, row[0], row[1]), row };
    }),
  );
  const names = ['motion_x_px', 'motion_y_px', 'motion_rotation_deg', 'warp_rms_px'];
  const { speed } = tabulate(scene, {
    only: ['speed'],
    columns: ['x', 'y', 'x_steady', 'y_steady'],
    frameColumns: names.map((name) => ({ name, type: 'number', help: '' })),
    frameRows: scene.map(() => [0, 0, 0, 0.1]),
  }).summary;
  expect(speed.denoisedRmsPxPerFrame.value / 0.2).toBeCloseTo(1, 1);
});

describe('lasting errors of position', () => {
  /** Points move straight at 0.1 px a frame, which is 0.5 km/s. `errorOf` displaces them, and may give a confidence. */
  function rmsOverTrue(errorOf, frameColumns = []) {
    const random = new Random(5);
    const points = times(150, () => times(3, () => random.uniform(0, SIDE)));
    const scene = times(30, (frame) =>
      points.map(([x, y, angle], i) => {
        const [dx, dy, confidence = NaN] = errorOf(x - SIDE / 2, y - SIDE / 2, i);
        const velocity = [0.1 * Math.cos(angle) + dx, 0.1 * Math.sin(angle) + dy];
        const at = [x, y].map((start, axis) => start + frame * velocity[axis] + 0.05 * random.normal());
        return { ...dot(i + 1, ...at), row: [confidence] };
      }),
    );
    const { speed } = tabulate(scene, {
      only: ['speed'],
      columns: ['confidence'],
      frameColumns: frameColumns.map((name) => ({ name, type: 'number', help: '' })),
      frameRows: scene.map(() => frameColumns.map(() => 0)),
    }).summary;
    return speed.denoisedRmsPxPerFrame.value / 0.1;
  }

  it.each([
    ['drift', () => [0.04, -0.04]],
    ['rotation', (x, y) => [-2.5e-4 * y, 2.5e-4 * x]],
  ])('leaves out a slow %s of all tracks, but only where the frames were registered', (_, errorOf) => {
    expect(rmsOverTrue(errorOf, ['motion_x_px'])).toBeCloseTo(1, 1.3);
    expect(rmsOverTrue(errorOf)).toBeGreaterThan(1.09);
  });

  it('keeps a flow that is too fast to be an error of the registration', () => {
    expect(rmsOverTrue(() => [0.1, 0], ['motion_x_px'])).toBeCloseTo(rmsOverTrue(() => [0.1, 0]));
  });

  it('gives doubtful detections little weight, unless all are alike', () => {
    const errorOf = (confidence) => (x, y, i) => (i % 5 ? [0, 0, 1] : [0.15 * (-1) ** i, 0, confidence]);
    expect(rmsOverTrue(errorOf(0.3))).toBeCloseTo(1, 1.3);
    expect(rmsOverTrue(errorOf(NaN))).toBeGreaterThan(1.1);
    for (const all of [0, 0.1, 80]) expect(rmsOverTrue(() => [0, 0, all])).toBeCloseTo(1, 1.3);
  });
});

describe('smoothed positions', () => {
  const rmsError = (rows, truth, x, y) =>
    Math.sqrt(mean(rows.map((row) => (row[x] - truth(row)[0]) ** 2 + (row[y] - truth(row)[1]) ** 2)) / 2);
  // The series is longer than the smoother's window.
  const [count, frames] = [30, 170];
  const result = observe({
    mover: wandering(0.2, 5),
    noiseOf: (i) => (i % 2 ? 0.05 : 0.4),
    count,
    frames,
    fills: true,
  });
  const rows = result.detections.map((row, i) => ({
    ...row,
    point: i % count,
    frame: Math.floor(i / count),
  }));
  const errorOf = (accepts) =>
    rmsError(rows.filter(accepts), ({ point, frame }) => result.truth[point][frame], 'x_smooth', 'y_smooth');

  it('lie nearer the truth than the measured ones, for faint and for bright points', () => {
    expect(errorOf(({ point }) => point % 2 === 0)).toBeLessThan(0.55 * 0.4);
    expect(errorOf(({ point, frame }) => point % 2 === 1 && frame % 7 !== 3)).toBeLessThan(0.055);
  });

  it('pass over filled rows, and have no seam between windows', () => {
    for (let at = 0; at < frames; at++) expect(errorOf(({ frame }) => frame === at)).toBeLessThan(0.3);
  });

  it('are empty where no model can be fitted', () => {
    expect(tabulate([[dot(1, 9, 9)], [dot(1, 10, 9)]]).detections[0].x_smooth).toBeNaN();
  });
});
