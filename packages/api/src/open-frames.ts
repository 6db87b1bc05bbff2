import * as runner from '@mbptrack/runner';

/**
 * Opens a series in any format that a run reads, for a method of your own to see the same frames.
 * @example
 * const series = await openFrames({ inputs: 'frames/' });
 * const pixels = await series.read(0);
 * series.close();
 */
export function openFrames(
  options: Omit<runner.InspectOptions, 'signal' | 'onProgress'>,
): Promise<runner.Frames> {
  return runner.explainingSystemErrors(runner.listOf(options.inputs).join(' '), () =>
    runner.openFrames(options),
  );
}
