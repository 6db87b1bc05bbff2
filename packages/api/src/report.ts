import * as runner from '@mbptrack/runner';

/**
 * Writes report.html for a stored run or comparison, and returns its path.
 * @example
 * const path = await report({ run: 'my-run' });
 */
export function report(options: runner.ReportOptions): Promise<string> {
  return runner.explainingSystemErrors(options.run, () => runner.report(options));
}
