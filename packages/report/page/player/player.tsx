import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { RunData } from '../../src/page-data.js';
import { Choice, Toggle } from '../controls.js';
import { loadFrame } from '../data/frame.js';
import { nearest, type Position } from '../data/grid.js';
import { useKeys, useLoaded } from '../hooks.js';
import type { Session } from '../session.js';
import { ringLayer } from '../viewer/layers.js';
import { closeView, type View } from '../viewer/view.js';
import { useViewKeys, Viewer } from '../viewer/viewer.js';
import { DisplayControls } from './display-controls.js';
import {
  captionOf,
  objectLayer,
  pathLayer,
  pointColour,
  SELECTED,
  trailLayer,
  useImageLayer,
  windowStart,
} from './frame-layers.js';
import { FramePanel } from './frame-panel.js';
import { TrackPanel } from './track-panel.js';
import { Transport } from './transport.js';

const TRAILS = [
  [0, 'None'],
  [5, '5 frames'],
  [20, '20 frames'],
  [Infinity, 'Whole'],
] as const;
const USUAL_TRAIL = 20;
const CLOSE_SPAN = 96;

export function Player({ session, run }: { readonly session: Session; readonly run: RunData }): JSX.Element {
  const { record, frames } = run;
  const { view, index, data } = session;
  const [outlines, setOutlines] = useState(true);
  const [trail, setTrail] = useState<number>(USUAL_TRAIL);
  const [particle, setParticle] = useState(0);
  const onView = (next: View): void => session.update({ view: next });
  useViewKeys(record, view, onView);
  useKeys({
    o: () => setOutlines(!outlines),
    t: () => setTrail(trail ? 0 : USUAL_TRAIL),
    Escape: () => setParticle(0),
  });

  const loaded = useLoaded(() => loadFrame(run, index), [index]);
  const frame = loaded?.info.frame ?? 0;
  const since = Math.max(frame - trail, windowStart(data.windows, frame));
  const rows = useMemo(() => loaded?.detections.rowsOfTrack(particle) ?? [], [loaded?.detections, particle]);
  const selected = loaded?.points.find((point) => point.particle === particle);
  const layers = [
    useImageLayer(loaded?.image, session),
    useMemo(() => loaded && outlines && objectLayer(loaded, pointColour), [loaded, outlines]),
    useMemo(() => loaded && trail > 0 && trailLayer(loaded, since), [loaded, trail]),
    loaded && pathLayer(loaded.detections, rows, data.windows),
    selected && ringLayer([selected], { colour: SELECTED, screen: 11, stored: 6, sights: true }),
  ];

  const select = (position: Position, reach: number): void => {
    if (!loaded) return;
    setParticle(
      loaded.shapes?.idAt(position) || (nearest(loaded.points, position, reach + 2)?.particle ?? 0),
    );
  };
  /** Goes to the shown frame of a track that is nearest to `near`, and looks at it closely. */
  const visit = (wanted: number, near = frame): void => {
    setParticle(wanted);
    if (!loaded) return;
    const { detections } = loaded;
    const slots = new Map(frames.map((shown, slot) => [shown.frame, slot]));
    const gap = (row: number): number => Math.abs(detections.frame[row] - near);
    const [row] = detections
      .rowsOfTrack(wanted)
      .filter((it) => slots.has(detections.frame[it]))
      .sort((a, b) => gap(a) - gap(b));
    if (row === undefined) return;
    const close = closeView(record, { x: detections.x[row], y: detections.y[row] }, CLOSE_SPAN);
    session.update({
      index: slots.get(detections.frame[row]),
      view: { ...close, zoom: Math.max(close.zoom, view.zoom) },
    });
  };

  return (
    <div class="workspace">
      <section class="screen">
        <div class="toolbar">
          <Toggle label="Outlines" value={outlines} onChange={setOutlines} />
          {frames.length > 1 && <Choice label="Trails" value={trail} options={TRAILS} onChange={setTrail} />}
          <DisplayControls session={session} />
        </div>
        <Viewer
          scene={{ record, view, layers, caption: loaded && captionOf(loaded.info), scaleBar: true }}
          onView={onView}
          onPick={select}
          fileName={`${run.name}-frame-${frame}`}
        />
        <Transport session={session} frames={frames} displayed={loaded?.info} />
      </section>
      <aside class="panel">
        {loaded &&
          (particle > 0 ? (
            <TrackPanel
              {...{ run, loaded, particle, rows, visit }}
              windows={data.windows}
              onClose={() => setParticle(0)}
            />
          ) : (
            <FramePanel {...{ run, loaded, visit }} />
          ))}
      </aside>
    </div>
  );
}
