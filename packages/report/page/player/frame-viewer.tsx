import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { RunData } from '../../src/page-data.js';
import { loadFrame, type LoadedFrame } from '../data/frame.js';
import { useLoaded } from '../hooks.js';
import type { Session } from '../session.js';
import type { Scene } from '../viewer/paint.js';
import { Viewer, type ViewerProps } from '../viewer/viewer.js';
import { captionOf, imageLayer } from './frame-layers.js';

/** The frame that the session is at, in each of the runs. */
export function useFrames(
  { index, signal }: Session,
  runs: readonly RunData[],
): readonly LoadedFrame[] | undefined {
  return useLoaded(() => Promise.all(runs.map((run) => loadFrame(run, index, signal))), [index, signal]);
}

interface Props extends Pick<ViewerProps, 'onPick'> {
  readonly session: Session;
  readonly run: RunData;
  readonly loaded: LoadedFrame | undefined;
  /** They lie on the image. */
  readonly layers: Scene['layers'];
}

/** A frame's image at the session's view, in its colours. */
export function FrameViewer({ session, run, loaded, layers, ...handlers }: Props): JSX.Element {
  const { view, ramp, contrast, showMasked, data } = session;
  const image = useMemo(
    () => loaded?.image && imageLayer(loaded.image, session),
    [loaded?.image, ramp, contrast, showMasked],
  );
  const channel = loaded?.signal ? `  ·  ${run.signals.at(loaded.signal)?.name ?? ''}` : '';
  const caption = loaded && captionOf(loaded.info) + channel;
  return (
    <Viewer
      {...handlers}
      scene={{ record: run.record, view, layers: [image, ...layers], caption, scaleBar: true }}
      onView={(next) => session.update({ view: next })}
      savedCaption={data.runs.length > 1 ? `${run.name}  ·  ${caption}` : undefined}
      fileName={`${run.name}-frame-${loaded?.info.frame}`}
    />
  );
}
