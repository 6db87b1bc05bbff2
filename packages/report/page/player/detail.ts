import type { RunData } from '../../src/page-data.js';
import type { LoadedFrame } from '../data/frame.js';
import { loadImage, type LoadedImage } from '../data/raster.js';
import { ask } from '../data/server.js';
import { pause, useLoading, type Size } from '../hooks.js';
import { fromScreen, scaleOf, type View } from '../viewer/view.js';

/** Longer than a frame lasts while playing. */
const REST_MS = 150;

/** Once the view rests, the part of a served frame that it shows, if that is finer than the whole frame's image. */
export function useDetail(
  run: RunData,
  loaded: LoadedFrame | undefined,
  view: View,
  screen: Size,
): LoadedImage | undefined {
  const { record } = run;
  const load = async (signal: AbortSignal): Promise<{ of: LoadedFrame; image: LoadedImage } | null> => {
    const bin = Math.max(1, Math.floor(1 / (scaleOf(record, view, screen) * devicePixelRatio)));
    if (!run.served || !run.grid || !loaded?.image || !(Math.max(bin, run.grid.bin) < loaded.image.grid.bin))
      return null;
    await pause(REST_MS, signal);
    const from = fromScreen(record, view, screen, { x: 0, y: screen.height });
    const to = fromScreen(record, view, screen, { x: screen.width, y: 0 });
    const { stretch, masked } = loaded.image;
    const question = {
      ...{
        frame: loaded.info.frame,
        signal: loaded.signal,
        asRead: loaded.asRead,
        bin,
        stretch,
        maskedStretch: masked?.stretch ?? null,
      },
      part: { left: from.x, right: to.x + 1, bottom: from.y, top: to.y + 1 },
    };
    const packed = await ask(run, 'detail', question, signal);
    return packed && { of: loaded, image: await loadImage(packed) };
  };
  const { value } = useLoading(load, [loaded, view, screen]);
  return value && value.of === loaded ? value.image : undefined;
}
