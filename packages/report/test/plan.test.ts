import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BUDGET } from '../src/budget.js';
import { chooseBin, planFrames } from '../src/plan.js';
import { toRanges } from '../src/rows.js';
import { describeRanges } from '../src/thinning.js';

const frameCounts = (counts, isUsable = () => true) => ({
  firstFrame: 0,
  rows: Float64Array.from(counts),
  usable: [...counts.keys()].filter(isUsable),
});
const cost = (pixels) => ({ pixelsRead: pixels, pixelsKept: pixels, byteShare: 0, runCount: 1 });

describe('chooseBin', () => {
  it.each([
    [1024, 3000, 1],
    [2048, 3000, 1],
    [4096, 1, 1],
    [4096, 300, 2],
    [5000, 1, 2],
    [16384, 1, 4],
  ])('for %i² pixels and %i frames is %i', (side, frames, bin) => {
    expect(chooseBin(side, side, frameCounts(Array(frames).fill(1)))).toBe(bin);
  });
});

describe('planFrames', () => {
  it('shows clips from the beginning, the middle and the end', () => {
    const { frames, windows } = planFrames(frameCounts(Array(300).fill(1000)), cost(1024 ** 2));
    expect(describeRanges(toRanges(frames))).toBe('0–10, 145–154, 289–299');
    expect(windows).toEqual([{ first: 0, last: 299 }]);
  });

  it('spends no frames on blank ones when it must thin', () => {
    const { frames } = planFrames(
      frameCounts(Array(300).fill(0), (frame) => frame >= 200),
      cost(1024 ** 2),
    );
    expect(frames[0]).toBe(200);
  });

  it('shows a frame even when none is usable, or one is over every budget', () => {
    expect(
      planFrames(
        frameCounts([0, 0], () => false),
        cost(100),
      ).frames,
    ).toEqual([0, 1]);
    expect(planFrames(frameCounts([1e6, 1e6]), cost(1e9)).frames).toEqual([0]);
  });

  it('holds the rows of every shown frame, within the budget', () => {
    const counts = fc.array(fc.nat(50_000), { minLength: 1, maxLength: 200, size: 'max' });
    fc.assert(
      fc.property(counts, fc.integer({ min: 1, max: 5e6 }), (rows, pixels) => {
        const { frames, windows } = planFrames(
          frameCounts(rows, (frame) => frame % 7 !== 3),
          cost(pixels),
        );
        const held = windows.flatMap(({ first, last }) => [...rows.keys()].slice(first, last + 1));
        expect(held).toEqual([...new Set(held)].sort((a, b) => a - b));
        expect(held.filter((frame) => frames.includes(frame))).toEqual(frames);
        expect(held.reduce((sum, frame) => sum + rows[frame], 0)).toBeLessThanOrEqual(BUDGET.detectionRows);
      }),
      { seed: 1 },
    );
  });
});
