import { describe, expect, it } from 'vitest';
import { overlap } from '../src/overlap.js';
import { block, story, track } from './support.js';

describe('overlap', () => {
  it('follows a large object whose centroid jumps', () => {
    expect(story(track(overlap, [[block(50, 50, 41, 5)], [block(65, 50, 11, 5)]]))).toBe('1 1');
  });

  it('does not link masks that only touch', () => {
    expect(story(track(overlap, [[block(50, 50)], [block(53, 50)]]))).toBe('1 2');
  });

  it('gives the track to the larger fragment of a split, and to the larger partner of a merge', () => {
    const [whole, parts] = [[block(50, 50, 13, 3)], [block(45, 50), block(52, 50, 7, 3)]];
    expect(story(track(overlap, [whole, parts, whole]))).toBe('1 2,1 1');
  });

  it('needs minOverlap of the smaller mask', () => {
    const scene = [[block(50, 50)], [block(54, 50, 7, 3)]];
    expect(story(track(overlap, scene, { with: { minOverlap: 0.3 } }))).toBe('1 1');
    expect(story(track(overlap, scene, { with: { minOverlap: 0.4 } }))).toBe('1 2');
  });

  it('closes gaps up to maxGap', () => {
    const here = [block(50, 50)];
    const scene = [here, [], null, here, [], [], [], here];
    expect(story(track(overlap, scene, { with: { maxGap: '2 frames' } }))).toBe('1 - - 1 - - - 2');
  });
});
