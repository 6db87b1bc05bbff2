import { expect, it } from 'vitest';
import { disagreement, findPartners } from '../page/compare/matching.js';

const along = (...xs) => xs.map((x) => ({ x, y: 5 }));

it('pairs points one to one within 3 px', () => {
  expect(findPartners(along(10, 11, 20, 30), along(11.2, 23, 33.1))).toEqual([false, true, true, false]);
});

it('tells how many other runs share each point, and what only this one misses', () => {
  expect(disagreement(along(10, 20, 30), [along(10, 20, 40, 50), along(10, 40)])).toEqual({
    support: ['all', 'some', 'none'],
    missed: along(40),
  });
});
