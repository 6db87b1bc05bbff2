import type { JSX } from 'preact';
import { outlineOf } from '../../src/colours.js';
import type { RunData } from '../../src/page-data.js';
import { Facts, Legend, type Fact, type LegendEntry } from '../controls.js';
import type { LoadedFrame } from '../data/frame.js';
import { loadTable } from '../data/table.js';
import { Figure } from '../figures/figure.js';
import { againstTime, cursorAt } from '../figures/table-plots.js';
import { formatCount, formatNumber, plural } from '../format.js';
import { useLoaded } from '../hooks.js';
import { inksOf, MASKED, type RampName } from '../viewer/palette.js';

const OUTLINE_NAMES = {
  unsigned: 'detected',
  positive: 'positive',
  negative: 'negative',
  filled: 'gap filled by the tracker',
} as const;

const FILM_KEYS: readonly Fact[] = [
  ['Play or pause', <kbd>Space</kbd>],
  ['Step', <kbd>← →</kbd>],
  ['Trails', <kbd>T</kbd>],
];
const VIEW_KEYS: readonly Fact[] = [
  ['Zoom: wheel, or', <kbd>+ − 0</kbd>],
  ['Pan: drag, or', <kbd>Shift + arrows</kbd>],
  ['Outlines', <kbd>O</kbd>],
];

interface FramePanelProps {
  readonly run: RunData;
  readonly loaded: LoadedFrame;
  readonly ramp: RampName;
  readonly visit: (particle: number) => void;
}

export function FramePanel({ run, loaded, ramp, visit }: FramePanelProps): JSX.Element {
  const { info, points, image, signal } = loaded;
  const counts = useLoaded(async () => {
    const plot = run.record.frameCount > 1 && againstTime(await loadTable(run.tables.frames), 'objects');
    return plot && { ...plot, title: 'Objects in each frame', caption: undefined };
  }, []);
  const outlines = points.map(({ polarity, filled }) => outlineOf(polarity, filled));
  const entries: LegendEntry[] = (Object.keys(OUTLINE_NAMES) as (keyof typeof OUTLINE_NAMES)[]).flatMap(
    (outline) => {
      const count = outlines.filter((it) => it === outline).length;
      return count
        ? [{ colour: inksOf(ramp)[outline], label: `${formatCount(count)} ${OUTLINE_NAMES[outline]}` }]
        : [];
    },
  );
  if (image?.masked) entries.push({ colour: MASKED, label: 'masked, and not searched', filled: true });
  const facts: Fact[] = signal === 0 && info.file ? [['File', info.file]] : [];
  if (info.status !== 'ok') facts.push(['Status', info.status]);
  if (info.note) facts.push(['Note', info.note]);
  if (image) {
    const { low, high } = image.stretch;
    const range = `${formatNumber(low)} to ${formatNumber(high)} ${run.signals[signal].unit ?? ''}`;
    facts.push(['Linear range', range, 'Values beyond it share the last shades.']);
  }
  return (
    <>
      <h2>
        Frame {info.frame}: {plural(info.objects, 'object')}
      </h2>
      <Legend entries={entries} />
      <Facts facts={facts} />
      {counts && <Figure of={counts} cursor={cursorAt(info)} height={170} compact />}
      <h3>Tracks</h3>
      <p class="hint">Click a point for its track, light curve and events.</p>
      <label class="control">
        Or find track number
        <input
          type="number"
          min="1"
          max={run.record.counts.tracks}
          onChange={({ currentTarget }) =>
            currentTarget.valueAsNumber >= 1 && visit(Math.round(currentTarget.valueAsNumber))
          }
        />
      </label>
      <h3>Keys</h3>
      <Facts facts={run.frames.length > 1 ? [...FILM_KEYS, ...VIEW_KEYS] : VIEW_KEYS} />
    </>
  );
}
