import * as runner from '@mbptrack/runner';

/**
 * Writes a seeded series with a magnetogram, a dopplergram and the truth. Returns its folder.
 * @example
 * const folder = await simulate({ out: 'simulated', seed: 1 });
 */
export function simulate(options: runner.SimulateOptions): Promise<string> {
  return runner.explainingSystemErrors(options.out, () => runner.simulate(options));
}
