import * as runner from '@mbptrack/runner';

/**
 * Finds and measures the objects in one image in memory. It writes nothing.
 * @example
 * const { rows, labels } = await detect({ data, width: 512, height: 512 }, { scale: '43km' });
 */
export function detect(
  image: runner.FrameInMemory,
  options?: runner.DetectOptions,
): Promise<runner.Detected> {
  return runner.detect(image, options);
}
