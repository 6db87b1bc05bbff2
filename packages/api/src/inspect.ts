import * as runner from '@mbptrack/runner';

/**
 * Tells what is understood of a series, and reads all its pixels.
 * @example
 * const { width, height } = await inspect({ inputs: 'frames/' });
 */
export function inspect(options: runner.InspectOptions): Promise<runner.Inspection> {
  return runner.explainingSystemErrors(runner.listOf(options.inputs).join(' '), () =>
    runner.inspect(options),
  );
}
