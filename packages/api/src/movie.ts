import * as runner from '@mbptrack/runner';

/**
 * Films a run with its outlines and trails, as a GIF, or as an MP4 where ffmpeg is. Returns the file's path.
 * @example
 * await movie({ run: 'my-run', out: 'track-12.gif', track: 12, fps: 5 });
 */
export function movie(options: runner.MovieOptions): Promise<string> {
  return runner.explainingSystemErrors(options.out, () => runner.movie(options));
}
