import * as runner from '@mbptrack/runner';

/**
 * Writes light curves without gaps, and cubes that follow each track in every channel.
 * @example
 * await follow({ run: 'my-run', tracks: [12, 40], before: '2min', out: 'followed' });
 */
export function follow(options: runner.FollowOptions): Promise<runner.FollowResult> {
  return runner.explainingSystemErrors(options.out, () => runner.follow(options));
}
