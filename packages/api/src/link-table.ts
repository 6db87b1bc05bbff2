import * as runner from '@mbptrack/runner';

/**
 * Links the positions in a file, and writes a run folder with their tracks and statistics.
 * @example
 * const { summary } = await linkTable({ table: 'points.csv', scale: '43km', cadence: '9s', out: 'linked' });
 */
export function linkTable(options: runner.LinkTableOptions): Promise<runner.RunResult> {
  return runner.explainingSystemErrors(options.out, () => runner.linkTable(options));
}
