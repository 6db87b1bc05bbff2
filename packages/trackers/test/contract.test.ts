import { defineSequenceStage } from '@mbptrack/core/plugin';
import { describe, expect, it } from 'vitest';
import { assignment } from '../src/assignment.js';
import { trackerContract } from '../src/contract.js';
import { overlap } from '../src/overlap.js';
import { stabilize } from '../src/stabilize.js';

const nearestNeighbour = ({ takesOnce = true, copy = (object) => object } = {}) =>
  defineSequenceStage({
    name: 'nearest',
    summary: 'What an outsider might write first.',
    inputs: { objects: 'objects' },
    parameters: {},
    start({ emit }) {
      let [previous, particles] = [[], 0];
      const link = (object) => {
        const at = previous.findIndex(({ x, y }) => Math.hypot(x - object.x, y - object.y) <= 3);
        const particle = at < 0 ? ++particles : previous[at].particle;
        if (at >= 0 && takesOnce) previous = previous.toSpliced(at, 1);
        return { ...copy(object), particle };
      };
      return { push: ({ inputs }) => emit((previous = (inputs?.objects ?? []).map(link))), finish() {} };
    },
  });

const CORE_ONLY = { closesGaps: false, followsTime: false, respectsPolarity: false };

function failures(stage, options) {
  return trackerContract(stage, options).flatMap(({ name, check }) => {
    try {
      check();
      return [];
    } catch {
      return [name];
    }
  });
}

describe.each([stabilize, assignment, overlap])('$name', (stage) => {
  for (const { name, check } of trackerContract(stage)) it(name, check);
});

describe('trackerContract', () => {
  it('passes a plain nearest-neighbour tracker that opts out of the rest', () => {
    expect(failures(nearestNeighbour(), CORE_ONLY)).toEqual([]);
  });

  it('fails it on gaps, time and polarity when it does not opt out', () => {
    expect(failures(nearestNeighbour())).toEqual([
      'bridges a frame that misses the object',
      'bridges an unusable frame',
      'does not link across a long break in time',
      'never links opposite polarities',
    ]);
  });

  it('fails a tracker that branches', () => {
    expect(failures(nearestNeighbour({ takesOnce: false }), CORE_ONLY)).toContain(
      'keeps tracks unbranched through a split and a merge',
    );
  });

  it('fails a tracker that copies the pixels', () => {
    const copy = (object) => ({ ...object, pixels: object.pixels.slice() });
    expect(failures(nearestNeighbour({ copy }), CORE_ONLY)).toContain('follows a still object as one track');
  });
});
