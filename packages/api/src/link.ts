import * as runner from '@mbptrack/runner';

/**
 * Links positions into tracks. Returns copies of the rows, in their order, each with its `particle`.
 * @example
 * const rows = [{ frame: 0, x: 10, y: 20 }, { frame: 1, x: 10.4, y: 20.1 }];
 * const linked = await link(rows, { scale: '43km', cadence: '9s' });
 */
export function link<Row extends runner.PositionRow>(
  rows: Iterable<Row>,
  options: runner.LinkOptions = {},
): Promise<(Row & { particle: number })[]> {
  return runner.link(rows, options);
}
