import { describe, expect, it } from 'vitest';
import { findDrops } from '../page/stages/verdict.js';

const PAPER = {
  image: [],
  lanes: ['image'],
  invert: ['lanes'],
  compass: ['invert', 'lanes'],
  gradient: ['compass', 'image'],
  grow: ['gradient', 'image'],
};
const JOINED = { image: [], a: ['image'], b: ['image'], vote: ['a', 'b'] };

function drops(graph, present, more = {}) {
  const findings = Object.entries(graph).map(([id, from]) => ({
    step: { id, from, uses: from.length > 0 ? id : null, dropReason: `${id} says no` },
    presence: present.includes(id) ? 'present' : 'absent',
    ...more[id],
  }));
  return findDrops(findings).map(({ id, reason }) => [id, reason]);
}

describe('findDrops', () => {
  it('blames nothing for a point that a later stage adds', () => {
    expect(drops(PAPER, ['image', 'grow'])).toEqual([]);
  });

  it('blames invert for a point in a lane', () => {
    expect(drops(PAPER, ['image', 'lanes'])).toEqual([['invert', 'invert says no']]);
  });

  it('does not blame lanes for a point that is rightly no lane', () => {
    expect(drops(PAPER, ['image', 'invert'])).toEqual([['compass', 'compass says no']]);
  });

  it("prefers the object's own reason", () => {
    const found = drops(PAPER, ['image', 'invert', 'compass'], { gradient: { rejection: '0.01 at 45°' } });
    expect(found).toEqual([['gradient', '0.01 at 45°']]);
  });

  it('follows an invalid pixel to the input', () => {
    expect(drops(PAPER, [])).toEqual([['image', 'the pixel is invalid in the input']]);
  });

  it('follows every branch of a join', () => {
    expect(drops(JOINED, ['image']).map(([id]) => id)).toEqual(['a', 'b']);
    expect(drops(JOINED, ['image', 'b']).map(([id]) => id)).toEqual(['vote', 'a']);
  });

  it('does not guess past an output that the report lacks', () => {
    expect(drops(PAPER, ['image'], { compass: { presence: 'unknown' } })).toEqual([
      ['compass', 'its output is too large for the report'],
    ]);
  });
});
