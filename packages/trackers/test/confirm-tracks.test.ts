import { tableOf } from '../../core/src/execution/object-table.js';
import { UserError } from '@mbptrack/core/plugin';
import { runSequenceStage } from '@mbptrack/core/testing';
import { describe, expect, it } from 'vitest';
import { confirmTracks } from '../src/confirm-tracks.js';

const size = { width: 8, height: 8 };
const sighting = (confidence, particle = 1) => ({
  particle,
  x: particle,
  y: 0,
  pixels: Int32Array.of(particle),
  values: { confidence },
});

/** One track's pooled confidences. Undefined is a frame without it, and null an unusable frame. */
function pooled(confidences, options = {}) {
  const frames = confidences.map((value) =>
    value === null ? null : { tracks: value ? [sighting(value)] : [] },
  );
  return runSequenceStage(confirmTracks, frames, { size, ...options }).output.map(
    ([object]) => object?.values.confidence,
  );
}
const kept = (confidences, options) => pooled(confidences, options).map(Boolean);
const times = (count, value) => new Array(count).fill(value);

describe('confirm-tracks', () => {
  it('judges a single frame by its own confidence', () => {
    expect(pooled([0.95])[0]).toBeCloseTo(0.95, 9);
    expect(kept([0.85])).toEqual([false]);
  });

  it('keeps a faint point that persists, but not a lasting doubt', () => {
    expect(kept(times(12, 0.82))).toEqual(times(12, true));
    expect(kept(times(12, 0.6))).toEqual(times(12, false));
  });

  it('carries a point through frames of poor seeing', () => {
    expect(kept([...times(6, 0.97), 0.35, 0.35, ...times(6, 0.97)])).toEqual(times(14, true));
  });

  it('drops a fragment that looks like a point for one frame', () => {
    expect(kept([...times(6, 0.4), 1, ...times(6, 0.4)])).toEqual(times(13, false));
  });

  it('lets go of a track that has turned into a granule', () => {
    const result = kept([...times(20, 0.98), ...times(30, 0.35)]);
    expect(result.slice(0, 20)).toEqual(times(20, true));
    expect(result.slice(28)).toEqual(times(22, false));
  });

  it.each([
    { dropped: 2, window: '0 s', pieces: 1 },
    { dropped: 6, window: '0 s', pieces: 2 },
    { dropped: 40, window: '90 s', pieces: 2 },
  ])('makes $pieces of a track that is doubtful for $dropped frames', ({ dropped, window, pieces }) => {
    const confidences = [...times(10, 0.99), ...times(dropped, 0.2), ...times(10, 0.99)];
    const frames = confidences.map((confidence) => ({ tracks: [sighting(confidence)] }));
    const { output } = runSequenceStage(confirmTracks, frames, { size, with: { window } });
    expect(new Set(output.flat().map(({ particle }) => particle)).size).toBe(pieces);
  });

  it('ranks a sure track above one sure sighting', () => {
    expect(pooled(times(10, 0.99999))[5]).toBeGreaterThan(pooled([0.99999])[0]);
  });

  it('leaves a steady confidence as it is without a bonus', () => {
    expect(pooled(times(9, 0.8), { with: { minConfidence: 0.7, bonus: 0 } })[4]).toBeCloseTo(0.8, 9);
  });

  it('asks more of an object that is seen once, and still reports its own confidence', () => {
    const cautious = { with: { minConfidence: 0.7, bonus: 0, caution: 1.7 } };
    expect(kept([0.9], cautious)).toEqual([false]);
    expect(pooled([0.95], cautious)[0]).toBeCloseTo(0.95, 9);
    expect(kept(times(12, 0.75), cautious)).toEqual(times(12, true));
  });

  it('takes a quick burst of frames for one look', () => {
    expect(kept(times(8, 0.82), { cadenceS: 0.03 })).toEqual(times(8, false));
  });

  it('follows the timestamps, and passes over unusable frames', () => {
    expect(kept([0.99, null, undefined, 0.8])).toEqual([true, false, false, true]);
    expect(kept([0.8, 0.999])).toEqual([true, true]);
    expect(kept([0.8, 0.999], { ticks: [0, 50] })).toEqual([false, true]);
  });

  it('judges each frame alone with no window', () => {
    expect(kept([0.99, 0.8, 0.99], { with: { window: '0 s' } })).toEqual([true, false, true]);
  });

  it('keeps tracks apart, and passes the pixels on', () => {
    const tracks = [sighting(0.5, 1), sighting(0.99, 2)];
    const { output } = runSequenceStage(confirmTracks, times(3, { tracks }), { size });
    expect(output.flat().map(({ particle }) => particle)).toEqual([2, 2, 2]);
    expect(output[0][0].pixels).toBe(tracks[1].pixels);
  });

  it.each([
    [10, 15],
    [3000, 90],
  ])('with a window of %i frames holds %i', (window, most) => {
    const frames = Array.from({ length: 200 }, (_, index) => ({ index, time: index }));
    let emitted = 0;
    const run = confirmTracks.start({
      params: { minConfidence: 0.9, window, bonus: 0, caution: 0 },
      frames,
      emit: () => emitted++,
    });
    for (const frame of frames.slice(0, 150))
      run.push({ ...frame, inputs: { tracks: tableOf([sighting(0.9)]) } });
    expect(150 - emitted).toBe(most);
  });

  it('names the remedy for objects without a confidence', () => {
    const frames = [{ tracks: [{ ...sighting(1), values: undefined }] }];
    expect(() => runSequenceStage(confirmTracks, frames, { size })).toThrow(UserError);
  });
});

describe('confirm-tracks, as in recommended', () => {
  const RECOMMENDED = { minConfidence: 0.5, bonus: -1, caution: 2.8 };
  const point = (confidence, { particle = 1, x = 20 * particle, prominence = 5 } = {}) => ({
    ...sighting(confidence, particle),
    x,
    values: { confidence, prominence },
  });
  const series = (count, draw) => Array.from({ length: count }, (_, frame) => draw(frame));

  /** The frames in which track 1 is kept, under any number. */
  function framesKept(scene, options) {
    const frames = scene.map((tracks) => ({ tracks }));
    const { output } = runSequenceStage(confirmTracks, frames, { size, with: RECOMMENDED, ...options });
    return output.flatMap((objects, frame) => (objects.some(({ pixels }) => pixels[0] === 1) ? frame : []));
  }

  it('holds to its verdict on a point that wanders about the threshold', () => {
    const wandering = (first, second) => series(120, (t) => [point(t % 60 < 30 ? first : second)]);
    expect(framesKept(wandering(0.85, 0.4))).toHaveLength(120);
    expect(framesKept(wandering(0.4, 0.85))).toHaveLength(0);
  });

  it('ends a track where its light goes, and not where only its confidence falls', () => {
    const turning = (prominence) => series(40, (t) => [t < 20 ? point(0.99) : point(0.3, { prominence })]);
    expect(framesKept(turning(5))).toHaveLength(40);
    expect(Math.abs(framesKept(turning(1.3)).length - 20)).toBeLessThanOrEqual(1);
  });

  it('begins a track where a lasting fragment becomes a point', () => {
    const kept = framesKept(series(60, (t) => [point(t < 30 ? 0.05 : 0.999)]));
    expect(kept.at(-1)).toBe(59);
    expect(Math.abs(kept[0] - 30)).toBeLessThanOrEqual(1);
  });

  it('asks more of a brief knot beside a clear point', () => {
    const scene = (x) =>
      series(20, (t) => [
        point(0.99, { particle: 2, x: 40 }),
        ...(t > 4 && t < 8 ? [point(0.92, { x })] : []),
      ]);
    expect(framesKept(scene(20))).toEqual([5, 6, 7]);
    expect(framesKept(scene(37))).toEqual([]);
  });

  it('keeps a point that fills a burst of two frames, but not one as brief in a series', () => {
    const scene = series(12, (t) => (t === 2 || t === 3 ? [point(0.75)] : []));
    const ticks = series(12, (t) => 20 * (t >> 1) + (t % 2));
    expect(framesKept(scene, { ticks })).toEqual([2, 3]);
    expect(framesKept(scene)).toEqual([]);
  });

  it('asks more of a doubtful newcomer where the clear points live long', () => {
    const scene = (life) =>
      series(60, (t) => [
        ...series(20, (i) => point(0.999, { particle: 2 + i + 20 * Math.floor(t / life) })),
        ...(t >= 40 ? [point(0.82)] : []),
      ]);
    expect(framesKept(scene(15))).toHaveLength(20);
    expect(framesKept(scene(60))).toEqual([]);
  });
});
