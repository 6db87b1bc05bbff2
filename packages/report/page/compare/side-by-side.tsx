import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { Choice, Legend, Toggle, type LegendEntry } from '../controls.js';
import { loadFrame, type LoadedFrame } from '../data/frame.js';
import { formatCount, plural } from '../format.js';
import { useKeys, useLoaded } from '../hooks.js';
import { DisplayControls } from '../player/display-controls.js';
import { captionOf, objectLayer, useImageLayer } from '../player/frame-layers.js';
import { Transport } from '../player/transport.js';
import type { Session } from '../session.js';
import { ringLayer } from '../viewer/layers.js';
import type { View } from '../viewer/view.js';
import { useViewKeys, Viewer } from '../viewer/viewer.js';
import { disagreement, MATCH_RADIUS } from './matching.js';

const SUPPORT_COLOURS = { all: '#2ec4ff', some: '#ffd21f', none: '#ff4d6d' } as const;
const MISSED = '#ffffff';
const ALL_OTHERS = -1;

interface PaneProps {
  readonly session: Session;
  readonly frames: readonly LoadedFrame[];
  readonly runIndex: number;
  readonly against: number;
  readonly showShared: boolean;
}

function Pane({ session, frames, runIndex, against, showShared }: PaneProps): JSX.Element {
  const { name, record } = session.data.runs[runIndex];
  const loaded = frames[runIndex];
  const { layers, alone, missed } = useMemo(() => {
    // The run that the others are held against is itself held against all of them.
    const others = frames.filter(
      (_, i) => i !== runIndex && (against === ALL_OTHERS || against === runIndex || i === against),
    );
    const found = disagreement(
      loaded.points,
      others.map(({ points }) => points),
    );
    const supports = new Map(loaded.points.map((point, i) => [point, found.support[i]]));
    const unshared = loaded.points.filter((_, i) => found.support[i] === 'none');
    return {
      alone: unshared.length,
      missed: found.missed.length,
      layers: [
        objectLayer(loaded, (point) => {
          const support = supports.get(point) ?? 'none';
          return support === 'all' && !showShared ? 'transparent' : SUPPORT_COLOURS[support];
        }),
        ringLayer(unshared, { colour: SUPPORT_COLOURS.none, screen: 5, stored: 7 }),
        ringLayer(found.missed, { colour: MISSED, screen: 5, stored: 5, dashed: true }),
      ],
    };
  }, [frames, against, showShared]);
  const image = useImageLayer(loaded.image, session);
  return (
    <section class="pane" aria-label={name}>
      <header>
        <h3 title={name}>{name}</h3>
        <span class="hint">
          {plural(loaded.info.objects, 'object')} · {formatCount(alone)} only here · {formatCount(missed)}{' '}
          missed
        </span>
      </header>
      <Viewer
        scene={{
          record,
          view: session.view,
          layers: [image, ...layers],
          caption: captionOf(loaded.info),
          scaleBar: true,
        }}
        onView={(view) => session.update({ view })}
        savedCaption={`${name}  ·  ${captionOf(loaded.info)}`}
        fileName={`${name}-frame-${loaded.info.frame}`}
      />
    </section>
  );
}

function legendOf(many: boolean): LegendEntry[] {
  return [
    { colour: SUPPORT_COLOURS.all, label: many ? 'in all' : 'in both' },
    ...(many ? [{ colour: SUPPORT_COLOURS.some, label: 'in some' }] : []),
    { colour: SUPPORT_COLOURS.none, label: 'only here' },
    { colour: MISSED, label: many ? 'missed only here' : 'missed here', dashed: true },
  ];
}

export function SideBySide({ session }: { readonly session: Session }): JSX.Element {
  const { runs } = session.data;
  const [against, setAgainst] = useState(ALL_OTHERS);
  const [showShared, setShowShared] = useState(true);
  const frames = useLoaded(
    () => Promise.all(runs.map((run) => loadFrame(run, session.index))),
    [session.index],
  );
  useViewKeys(runs[0].record, session.view, (view: View) => session.update({ view }));
  useKeys({ o: () => setShowShared(!showShared) });
  const columns = Math.ceil(runs.length / Math.ceil(runs.length / 4));
  return (
    <section class="screen">
      <div class="toolbar">
        {runs.length > 2 && (
          <Choice
            label="Against"
            value={against}
            options={[[ALL_OTHERS, 'all the others'], ...runs.map(({ name }, i) => [i, name] as const)]}
            onChange={setAgainst}
          />
        )}
        <Toggle label="Show agreements" value={showShared} onChange={setShowShared} />
        <DisplayControls session={session} />
        <div class="trailing" title={`Objects match when their centroids lie within ${MATCH_RADIUS} px.`}>
          <Legend entries={legendOf(runs.length > 2)} />
        </div>
      </div>
      <div class="panes" style={{ gridTemplateColumns: `repeat(${columns}, minmax(0, 1fr))` }}>
        {frames?.map((_, runIndex) => (
          <Pane {...{ session, frames, runIndex, against, showShared }} />
        ))}
      </div>
      <Transport session={session} frames={runs[0].frames} displayed={frames?.[0].info} />
    </section>
  );
}
