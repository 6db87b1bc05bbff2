import * as runner from '@mbptrack/runner';

/**
 * Serves a stored run or comparison on the loopback, to look at, tune and correct in a browser.
 * @example
 * const viewer = await view({ run: 'my-run' });
 * console.log(viewer.url);
 * await viewer.close();
 */
export function view(options: runner.ViewOptions): Promise<runner.Viewer> {
  return runner.explainingSystemErrors(options.run, () => runner.view(options));
}
