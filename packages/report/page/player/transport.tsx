import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { ShownFrame } from '../../src/page-data.js';
import { toRanges } from '../../src/rows.js';
import { Choice } from '../controls.js';
import { useKeys } from '../hooks.js';
import type { Session } from '../session.js';

const RATES = [2, 5, 10, 20].map((rate) => [rate, `${rate} fps`] as const);
const ICONS = {
  play: 'M4 2l10 6-10 6z',
  pause: 'M3 2h4v12H3zM9 2h4v12H9z',
  back: 'M3 3h2v10H3zM13 3v10L6 8z',
  forward: 'M11 3h2v10h-2zM3 3v10l7-5z',
};

function IconButton(props: { icon: keyof typeof ICONS; label: string; onClick: () => void }): JSX.Element {
  return (
    <button class="icon" aria-label={props.label} title={props.label} onClick={props.onClick}>
      <svg viewBox="0 0 16 16" width="14" height="14">
        <path d={ICONS[props.icon]} fill="currentColor" />
      </svg>
    </button>
  );
}

interface TransportProps {
  readonly session: Session;
  readonly frames: readonly ShownFrame[];
  /** The frame on the screen. Playing waits for it, and so skips none. */
  readonly displayed: ShownFrame | undefined;
  /** Leaves the arrow keys to another control. */
  readonly withoutArrows?: boolean;
}

export function Transport({ session, frames, displayed, withoutArrows }: TransportProps): JSX.Element | null {
  const { index } = session;
  const [playing, setPlaying] = useState(false);
  const [rate, setRate] = useState(10);
  const last = frames.length - 1;
  const goTo = (slot: number): void => {
    setPlaying(false);
    session.update({ index: Math.min(last, Math.max(0, slot)) });
  };
  useKeys({
    ' ': () => setPlaying(!playing),
    ...(!withoutArrows && { ArrowLeft: () => goTo(index - 1), ArrowRight: () => goTo(index + 1) }),
    Home: () => goTo(0),
    End: () => goTo(last),
  });
  const [due, setDue] = useState(-1);
  useEffect(() => {
    setDue(-1);
    const timer = playing ? setTimeout(() => setDue(index), 1000 / rate) : undefined;
    return () => clearTimeout(timer);
  }, [playing, index, rate]);
  useEffect(() => {
    if (playing && due === index && displayed === frames[index])
      session.update({ index: (index + 1) % frames.length });
  }, [playing, due, displayed]);

  if (frames.length < 2) return null;
  const jumps = frames.flatMap(({ frame }, i) => (i > 0 && frame > frames[i - 1].frame + 1 ? [i - 0.5] : []));
  const spells = toRanges(frames.flatMap(({ status }, i) => (status === 'ok' ? [] : [i])));
  const along = (slot: number): string => `calc(8px + (100% - 16px) * ${slot / last})`;
  const { firstFrame, frameCount } = session.data.runs[0].record;
  return (
    <div class="transport">
      <IconButton icon="back" label="Previous frame" onClick={() => goTo(index - 1)} />
      <IconButton
        icon={playing ? 'pause' : 'play'}
        label={playing ? 'Pause' : 'Play'}
        onClick={() => setPlaying(!playing)}
      />
      <IconButton icon="forward" label="Next frame" onClick={() => goTo(index + 1)} />
      <div class="scrubber">
        {jumps.map((slot) => (
          <i title="Frames are left out here" style={{ left: along(slot) }} />
        ))}
        {spells.map(({ first, last: end }) => (
          <b
            title="Unusable frames"
            style={{ left: along(first - 0.5), right: `calc(100% - ${along(end + 0.5)})` }}
          />
        ))}
        <input
          type="range"
          aria-label="Frame"
          max={last}
          value={index}
          onInput={(event) => goTo(event.currentTarget.valueAsNumber)}
        />
      </div>
      <output class="counter">
        {frames[index].frame} / {firstFrame + frameCount - 1}
      </output>
      <Choice label="Speed" value={rate} options={RATES} onChange={setRate} />
    </div>
  );
}
