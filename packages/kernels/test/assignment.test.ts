import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { PairGains, solveAssignment } from '../src/assignment.js';

/** A gain of 0 is no candidate. */
function solve(gains) {
  const candidates = new PairGains(gains.length, gains[0].length);
  for (const row of gains) {
    row.forEach((gain, column) => gain > 0 && candidates.add(column, gain));
    candidates.endRow();
  }
  return solveAssignment(candidates);
}

function bestTotal([row, ...rest], taken = []) {
  if (!row) return 0;
  const totals = row.map((gain, column) =>
    gain > 0 && !taken.includes(column) ? gain + bestTotal(rest, [...taken, column]) : 0,
  );
  return Math.max(bestTotal(rest, taken), ...totals);
}

describe('solveAssignment', () => {
  it('reaches the total that trying every pairing reaches', () => {
    const gain = fc.oneof(fc.constant(0), fc.integer({ min: 1, max: 4 }), fc.integer({ min: 1, max: 1000 }));
    const matrix = fc
      .integer({ min: 1, max: 6 })
      .chain((columns) =>
        fc.array(fc.array(gain, { minLength: columns, maxLength: columns }), { minLength: 1, maxLength: 7 }),
      );
    const property = fc.property(matrix, (gains) => {
      const columns = [...solve(gains).columnOf];
      const used = columns.filter((column) => column >= 0);
      expect(new Set(used).size).toBe(used.length);
      expect(columns.reduce((sum, column, row) => sum + (gains[row][column] ?? 0), 0)).toBe(bestTotal(gains));
    });
    fc.assert(property, { seed: 1, numRuns: 600 });
  });

  it('gives a contested column to the earlier of equal rows', () => {
    expect([...solve([[2], [2], [2]]).columnOf]).toEqual([0, -1, -1]);
  });

  it('finishes a hopeless tangle greedily, and says so', () => {
    const size = 500;
    const gains = Array.from({ length: size }, (_, row) =>
      Array.from({ length: size }, (_, column) => (row + 1) * (column + 1)),
    );
    const { columnOf, optimal } = solve(gains);
    expect(optimal).toBe(false);
    expect(new Set(columnOf.filter((column) => column >= 0)).size).toBe(size);
  });
});
