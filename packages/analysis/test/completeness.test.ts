import { Alignment, createImage } from '@mbptrack/core';
import { gaussianBlur, median } from '@mbptrack/kernels';
import { describe, expect, it } from 'vitest';
import { limitOf } from '../src/completeness/selection.js';
import { completenessOf, RecoveryTally } from '../src/completeness/index.js';
import { freeze, InjectionPlanner, inject, Random } from '@mbptrack/simulator';
import { drawPoint } from '../../simulator/src/artificial-points/draw.js';
import { simulateFrames } from '../../simulator/src/index.js';
import { times } from './tabulation.js';

const SIDE = 160;
const widths = { narrowest: 1.8, typical: 3.5, widest: 9, spread: 0.25 };
const FIELD = { widths, width: SIDE, height: SIDE, scaleKm: 50, cadenceS: 9, signed: false, seed: 1 };
const [{ intensity }] = simulateFrames({ ...FIELD, frames: 1, pointsPerMm2: 0, noise: 0 });
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const valueAt = (data, { x, y }) => data[Math.round(y) * SIDE + Math.round(x)];

/** The points of the first pass, by frame. */
function plan(
  count,
  { frameAt = () => intensity, steadyAt = () => new Alignment(), real = [], ...setup } = {},
) {
  const planner = new InjectionPlanner({ ...FIELD, timeSteps: times(count, (t) => t), points: 1, ...setup });
  times(count, (t) => planner.add(t, frameAt(t), steadyAt(t), real));
  const [{ points }] = planner.trials();
  return [...points.values()];
}

describe('artificial points', () => {
  it('stay in the lanes, and reach the peak that they state', () => {
    const frames = plan(20, { frameAt: () => intensity.map((value) => 3000 * value) });
    const last = frames[19].filter(({ ignore }) => !ignore);
    expect(last.length).toBeGreaterThan(8);
    expect(mean(last.map((point) => valueAt(intensity, point)))).toBeLessThan(0.92);
    const image = createImage(
      SIDE,
      SIDE,
      intensity.map((value) => 3000 * value),
    );
    inject(
      image,
      frames[19].map((point) => ({ ...point, x: Math.round(point.x), y: Math.round(point.y) })),
    );
    expect(mean(last.map((point) => valueAt(image.data, point) / 3000 - point.peak))).toBeCloseTo(0, 1.5);
  });

  it('lie beside real objects as often as those have neighbours, and never on invalid pixels', () => {
    const masked = intensity.map((value, at) => (at > 120 * SIDE ? NaN : value));
    const besideReal = (gap) => {
      const real = times(18, (i) => ({
        x: 20 + 50 * (i % 3) + gap * (i % 2),
        y: 20 + 35 * Math.floor(i / 6),
      }));
      const laid = times(8, (seed) => plan(1, { real, seed, frameAt: () => masked })[0]).flat();
      for (const { y, ignore } of laid) expect(y).toBeLessThan(ignore ? 120 : 115);
      const nearest = ({ x, y }) => Math.min(...real.map((other) => Math.hypot(other.x - x, other.y - y)));
      return mean(laid.map((point) => Number(nearest(point) < 8.4)));
    };
    expect(besideReal(25)).toBeLessThan(0.15);
    expect(besideReal(5)).toBeGreaterThan(0.5);
  });

  it('live as long as the objects found, some too briefly to be seen, and move as fast', () => {
    const lives = plan(120, { lifetimeS: 150 }).flatMap((points, t, frames) =>
      points.flatMap(({ particle, remainingS }) =>
        t > 0 && !frames[t - 1].some((point) => point.particle === particle) ? remainingS : [],
      ),
    );
    expect(mean(lives) / 150).toBeCloseTo(1, 0.5);
    expect(mean(lives.map((life) => Number(life < 50)))).toBeGreaterThan(0.08);
    const step = (rmsSpeedKmPerS) => {
      const [before, after] = plan(2, { signed: true, rmsSpeedKmPerS });
      return mean(before.map(({ x, y }, i) => Math.hypot(after[i].x - x, after[i].y - y)));
    };
    expect(step(2.4) / step(0.6)).toBeCloseTo(4, 0);
  });

  it('move with the image', () => {
    const [, shifted] = plan(2, { steadyAt: (t) => new Alignment({ dx: 4 * t, dy: 0, rotation: 0 }) });
    for (const { x, steady } of shifted) expect(x - steady.x).toBeCloseTo(4);
  });

  it('are blurred as their frame is, and keep their light', () => {
    const soft = gaussianBlur(intensity, SIDE, SIDE, 1.7);
    const frames = plan(5, { frameAt: (t) => (t === 1 ? soft : intensity) });
    const [sharp, blurred] = [0, 1].map((t) => frames[t].find(({ particle }) => particle === 1));
    expect(Math.sqrt(blurred.across ** 2 - sharp.across ** 2) / 2.355).toBeCloseTo(1.7, 1);
    const light = ({ amplitude, across, along }) => amplitude * across * along;
    expect(light(blurred) / light(sharp)).toBeCloseTo(1, 1);
  });

  it('follow the seed', () => {
    expect(plan(2)).toEqual(plan(2));
    expect(plan(2, { seed: 2 })).not.toEqual(plan(2));
  });

  it('sample a long series from its start to its end, and repeat a short one', () => {
    const long = new InjectionPlanner({
      ...FIELD,
      width: 1000,
      height: 1000,
      timeSteps: times(5000, (t) => t),
    });
    expect(long.passes).toBe(1);
    expect(long.ranges.map(({ first, end }) => end - first)).toEqual([100, 100, 100, 100]);
    expect([long.ranges[0].first, long.ranges[3].end]).toEqual([0, 5000]);
    expect(new InjectionPlanner({ ...FIELD, timeSteps: [0] }).passes).toBeGreaterThan(1);
  });
});

describe('the frozen control', () => {
  function frozenFrames(frames, steadyAt = () => new Alignment()) {
    const planner = new InjectionPlanner({ ...FIELD, timeSteps: [...frames.keys()], points: 1 });
    frames.forEach((frame, t) => planner.add(t, frame, steadyAt(t), []));
    const frozen = { ...planner.frozen(), blurs: new Map() };
    return frames.map((_, t) => {
      const image = createImage(SIDE, SIDE, frames[frozen.offset].slice());
      // The survey has repaired this hot pixel, which the file still holds.
      image.data[50 * SIDE + 50] = 100;
      freeze(image, frozen, t);
      return image.data;
    });
  }

  it('has the noise of the frames, new in each', () => {
    const random = new Random(1);
    const [first, second] = frozenFrames(
      times(3, () => intensity.map((value) => value + 0.02 * random.normal())),
    );
    expect(Math.sqrt(mean(first.map((value, at) => (value - second[at]) ** 2)) / 2) / 0.02).toBeCloseTo(1, 1);
  });

  it('has their jitter, but neither their drift nor their hot pixels', () => {
    const shifts = [0, 3, 2];
    const frames = frozenFrames(
      shifts.map((dx) => intensity.map((_, at) => intensity[Math.max(0, at - dx)])),
      (t) => new Alignment({ dx: shifts[t], dy: 0, rotation: 0 }),
    );
    const misfit = (frame, dx) =>
      median(frames[0].slice(0, -dx - 1).map((value, at) => Math.abs(value - frame[at + dx])));
    expect(misfit(frames[1], 2)).toBeLessThan(misfit(frames[1], 0) / 10);
    expect(misfit(frames[2], 0)).toBeLessThan(misfit(frames[2], 2) / 10);
    expect(Math.max(...frames[1])).toBeLessThan(2);
  });
});

describe('the real objects in a trial', () => {
  const found = (particle, x, more) => ({ particle, x, y: 0, measures: { peak: x }, filled: false, ...more });
  const real = [10, 30, 50].map((x) => ({ particle: x, x, y: 0, chance: x / 100 }));

  it("keep the run's chances, and are left out if the trial loses them or the run lacks them", () => {
    const tally = new RecoveryTally(50, 9);
    for (const pass of [0, 1]) {
      tally.add(0, [], [found(1, 10.5), found(2, 70), ...(pass ? [found(3, 30)] : [])], real);
      tally.endPass();
    }
    expect(tally.realTracks.map(({ rows }) => rows.map(({ chance }) => chance))).toEqual([[0.1, 0.1], [0.3]]);
  });

  it('do not end where they cross an edge', () => {
    const tally = new RecoveryTally(50, 9);
    times(4, (t) => tally.add(t, [], t % 3 ? [found(1, 10), found(2, 30, { nearEdge: t === 2 })] : [], real));
    tally.endPass();
    expect(tally.realTracks.map(({ ends }) => ends)).toEqual([2, 1]);
  });
});

const FRAMES = 60;

/**
 * A detector whose faults are known: it misses the faint and the wide, reads widths 10% low, and breaks a track in
 * one frame of 50. `draw` gives each point's properties.
 */
function observe(slots, lifeFrames, draw, random) {
  const tally = new RecoveryTally(50, 9);
  const living = [];
  let count = 0;
  for (let t = 0; t < FRAMES; t++) {
    const laid = times(slots, (slot) => {
      if (!(living[slot]?.dies > t)) {
        const life =
          t > 0
            ? 10 - (lifeFrames - 10) * Math.log(random.uniform())
            : -lifeFrames * Math.log(random.uniform());
        living[slot] = {
          particle: ++count,
          track: count,
          drawn: draw(),
          dies: t + life - 0.5,
          y: 30 * (count % 2),
        };
      }
      if (random.uniform() < 0.02) living[slot].track = ++count;
      const { dies, drawn, y } = living[slot];
      const at = { x: 30 * slot + 0.2 * t, y };
      const peak = 0.88 + 0.1 * drawn.heightInRms;
      return {
        ...living[slot],
        ...at,
        steady: at,
        peak,
        level: 0.88,
        amplitude: 1,
        ignore: false,
        remainingS: 9 * (dies - t),
      };
    });
    const found = laid
      .filter(({ drawn }) => drawn.heightInRms > 2.2 * (drawn.widthPx / 3.5) ** 2)
      .map(({ track, x, y, steady, peak, drawn: { widthPx, elongation } }) => ({
        ...{ particle: track, x, y: y + 0.5, steady, polarity: 0, filled: false },
        measures: {
          fwhmPx: 0.9 * widthPx,
          peak,
          axisRatio: elongation,
          areaPx: widthPx ** 2 * elongation,
          confidence: NaN,
        },
      }));
    tally.add(t, laid, found, []);
  }
  tally.endPass();
  return tally.points;
}

/** The trials find `keptShare` of the run's tracks again. */
function correctedFor({ widthPx, lifeFrames = 30, falseTracks = 0, minHeight, keptShare = 1 }) {
  const random = new Random(5);
  const logNormal = (median, sigma) => median * Math.exp(sigma * random.normal());
  const drawReal = () => ({
    widthPx: logNormal(widthPx, 0.18),
    heightInRms: 1 + logNormal(2, 0.45),
    elongation: random.uniform() ** -0.1,
  });
  const sun = observe(150, lifeFrames, drawReal, random);
  const tracks = sun
    .filter(({ outcomes }) => outcomes[0].found)
    .map(({ outcomes }) => ({
      rows: outcomes.map(({ found }) => ({ ...found, chance: 0.999 })),
      ends: outcomes.reduce((sum, { trackEnds }) => sum + trackEnds, 0),
    }));
  tracks.push(
    ...tracks
      .slice(0, falseTracks)
      .map(({ rows }) => ({ ends: 8, rows: rows.map((row) => ({ ...row, fwhmPx: 8, chance: 0.001 })) })),
  );
  const rows = tracks.flatMap((track) => track.rows);
  rows.push(...rows.slice(0, Math.round(rows.length * (1 / keptShare - 1))));
  const estimate = { value: rows.length / FRAMES, error: 0 };
  const lifetime = { meanFrames: estimate, turnoverFrames: estimate, survival: { fraction: [] } };
  const summary = { scaleKm: 50, cadenceS: 9, abundance: { densityPerMm2: estimate }, lifetime };
  const points = observe(200, 27, () => drawPoint(random, widths, false, 3), random);
  const evidence = {
    signed: false,
    rms: 0.1,
    widths,
    passes: 1,
    points,
    rows,
    tracks,
    cadencesPerFrame: 1,
    summary,
  };
  const falseShare = { source: 'confidence', error: 0.5 };
  return completenessOf({ ...evidence, falseShare }, { pipeline: 'mine', seed: 1, notes: [], minHeight });
}

describe('the figures', () => {
  it.each([
    { widthPx: 2.6, lifeFrames: 20 },
    { widthPx: 3.6, lifeFrames: 50, falseTracks: 40 },
  ])('are those of the points and not of the objects found: %o', (truth) => {
    const { corrected, falseShare, bias, positionErrorKm, byPeakAndSize, sentence, notices, plots } =
      correctedFor(truth);
    const offBy = (key, value) => Math.abs(corrected[key].value / value - 1);
    expect(offBy('densityPerMm2', 150)).toBeLessThan(0.15);
    expect(offBy('fwhmMeanKm', 50 * truth.widthPx * 1.016)).toBeLessThan(0.05);
    // Breaks are counted, so their rate is noisy. Uncorrected, they take 29% and 50% off these lives.
    const { value: lifetime, error } = corrected.lifetimeMeanS;
    expect(Math.abs(lifetime - 9 * truth.lifeFrames)).toBeLessThan(1.5 * error);
    expect(error / lifetime).toBeLessThan(0.3);
    expect(bias.lifetime).toBeLessThan(-0.15);
    expect(falseShare.value > 0.1).toBe('falseTracks' in truth);
    expect(bias.fwhm).toBeLessThan(-0.09);
    expect(notices.some(({ code }) => code === 'density-extrapolated')).toBe(truth.widthPx > 3);
    expect(positionErrorKm).toBe(25);
    expect(plots.filter(({ kind }) => !kind)).toEqual([]);
    const cell = (height, size) => byPeakAndSize.find((one) => one.to > height && one.sizeTo > size).share;
    expect([cell(0.5, 160), cell(0.12, 160), cell(0.3, 310)]).toEqual([1, 0, 0]);
    expect(sentence).toMatch(/at least 0.1 times.*assuming.*the density is/);
  });

  it('are null, with a warning and hatched bins, where the detector cuts the distribution off', () => {
    const { corrected, notices, plots } = correctedFor({ widthPx: 6 });
    expect(corrected).toMatchObject({ densityPerMm2: null, fwhmMeanKm: null, areaMeanKm2: null });
    expect(notices[0]).toMatchObject({ code: 'distribution-cut-off', level: 'warning' });
    expect(plots.find(({ name }) => name === 'completeness-fwhm').layers[0].hatched).not.toContain(false);
  });

  it('compare the artificial points with the real ones that the same trials found', () => {
    const [all, fewer] = [1, 0.9].map((keptShare) => correctedFor({ widthPx: 3, keptShare }).corrected);
    expect(fewer.densityPerMm2.value).toBeCloseTo(all.densityPerMm2.value, 0);
  });

  it('count only the points above the stated height', () => {
    // Half of the points are higher than 3 rms.
    const { densityPerMm2 } = correctedFor({ widthPx: 3, minHeight: 0.3 }).corrected;
    expect(densityPerMm2.value / 150).toBeCloseTo(0.5, 1);
  });

  it('take a limit from a rising curve, and none that is not reached', () => {
    const bins = [0.2, 0.6, 0.2, 0.8].map((share, i) => ({
      from: i,
      to: i + 1,
      points: 9,
      injected: 10,
      share,
    }));
    expect(limitOf(bins, 0.5)).toBe(2.75);
    expect(limitOf(bins, 0.9)).toBeNull();
  });
});
