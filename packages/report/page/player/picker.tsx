import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { RunData } from '../../src/page-data.js';
import { Toggle } from '../controls.js';
import { nearest, type Position } from '../data/grid.js';
import { snapToPeak, type LoadedImage } from '../data/raster.js';
import { download } from '../download.js';
import { plural } from '../format.js';
import { useKeys } from '../hooks.js';
import type { Pick, Session } from '../session.js';
import { ringLayer } from '../viewer/layers.js';
import { useViewKeys } from '../viewer/viewer.js';
import { DisplayControls } from './display-controls.js';
import { objectLayer, pointColour } from './frame-layers.js';
import { FrameViewer, useFrames } from './frame-viewer.js';
import { Transport } from './transport.js';

const PICKED = '#3dff8e';
/** Neighbours in a chain lie about this many pixels apart, and must not undo each other. */
const SAME_POINT = 2.5;

/** In the pixels of the input files, also where a stage has shifted the frames. */
function toCsv(picks: readonly Pick[], { frames }: RunData): string {
  const rows = picks
    .toSorted((a, b) => a.frame - b.frame)
    .map(({ frame, x, y }) => {
      const [dx = 0, dy = 0] = frames.find((shown) => shown.frame === frame)?.shift ?? [];
      return `${frame},${(x + dx).toFixed(2)},${(y + dy).toFixed(2)}`;
    });
  return ['frame,x,y', ...rows, ''].join('\n');
}

export function Picker({ session, run }: { readonly session: Session; readonly run: RunData }): JSX.Element {
  const { record } = run;
  const { picks, ramp } = session;
  // Off at first, so that the detections do not steer the eye.
  const [outlines, setOutlines] = useState(false);
  const [snap, setSnap] = useState(false);
  const undo = (): void => session.update({ picks: picks.slice(0, -1) });
  useViewKeys(session);
  useKeys({ o: () => setOutlines(!outlines), Backspace: undo });

  const loaded = useFrames(session, [run])?.[0];
  const here = picks.filter(({ frame }) => frame === loaded?.info.frame);
  const layers = [
    useMemo(() => loaded && outlines && objectLayer(loaded, pointColour(ramp)), [loaded, outlines, ramp]),
    ringLayer(here, { colour: PICKED, screen: 7, stored: 4, sights: true }),
  ];
  const pick = (clicked: Position, reach: number, image: LoadedImage | null): void => {
    if (!loaded) return;
    const { x, y } = snap && image ? snapToPeak(image, clicked) : clicked;
    const old = nearest(here, { x, y }, Math.max(reach / 3, Math.min(reach, SAME_POINT)));
    session.update({
      picks: old ? picks.filter((it) => it !== old) : [...picks, { frame: loaded.info.frame, x, y }],
    });
  };
  const gradient = Object.entries(record.pipeline.stages).find(([, { uses }]) => uses === 'gradient')?.[0];
  const firstUsable = run.frames.find(({ status }) => status === 'ok')?.frame ?? record.firstFrame;

  return (
    <div class="workspace">
      <section class="screen">
        <div class="toolbar">
          <Toggle label="Outlines" value={outlines} onChange={setOutlines} />
          <Toggle label="Snap to the peak" value={snap} onChange={setSnap} />
          <DisplayControls session={session} shown={[loaded]} />
        </div>
        <FrameViewer {...{ session, run, loaded, layers }} onPick={pick} />
        <Transport session={session} frames={run.frames} displayed={loaded?.info} />
      </section>
      <aside class="panel">
        <h2>{plural(picks.length, 'point')} picked</h2>
        <p class="hint">
          Zoom in and click the middle of each bright point. Click a mark again to remove it. Closing the page
          loses the picks.
        </p>
        <div class="buttons">
          <button
            class="primary"
            disabled={picks.length === 0}
            onClick={() => download('picks.csv', new Blob([toCsv(picks, run)], { type: 'text/csv' }))}
          >
            Download picks.csv
          </button>
          <button disabled={picks.length === 0} title="Backspace" onClick={undo}>
            Undo
          </button>
          <button disabled={picks.length === 0} onClick={() => session.update({ picks: [] })}>
            Clear
          </button>
        </div>
        <textarea readOnly aria-label="The picked points as CSV" rows={8} value={toCsv(picks, run)} />
        <h3>Set the paper's gradient threshold</h3>
        <p class="hint">
          Pick some twenty points in frame {firstUsable}, then run{' '}
          {gradient ? 'again' : 'a crockett2009 pipeline'} with:
        </p>
        <pre>--set {gradient ?? 'gradient'}.reference=picks.csv</pre>
        <h3>Tune any parameter</h3>
        <p class="hint">
          Pick every point in the frames that you use, so that the rest can count as false. It is quicker to
          correct the detections in a rectangle, in mbptrack view.
        </p>
        <pre>mbptrack tune … --truth picks.csv</pre>
      </aside>
    </div>
  );
}
