import type { JSX } from 'preact';
import { Choice, Toggle } from '../controls.js';
import type { LoadedFrame } from '../data/frame.js';
import type { Session } from '../session.js';
import { MASKED, RAMP_NAMES } from '../viewer/palette.js';

interface Props {
  readonly session: Session;
  readonly shown: readonly (LoadedFrame | undefined)[];
}

export function DisplayControls({ session, shown }: Props): JSX.Element | null {
  const signals = session.data.runs.find((run) => run.missingPixels === null)?.signals;
  if (!signals) return null;
  return (
    <>
      {signals.length > 1 && (
        <Choice
          label="Channel"
          value={session.signal}
          options={signals.map(({ name }, i) => [i, name] as const)}
          onChange={(signal) => session.update({ signal })}
        />
      )}
      <Choice
        label="Colours"
        value={session.ramp}
        options={RAMP_NAMES.map((name) => [name, name] as const)}
        onChange={(ramp) => session.update({ ramp })}
      />
      <label class="control">
        Contrast
        <input
          type="range"
          min="1"
          max="3"
          step="0.1"
          value={session.contrast}
          onInput={(event) => session.update({ contrast: event.currentTarget.valueAsNumber })}
        />
      </label>
      {shown.some((frame) => frame?.image?.masked) && (
        <span class="control" title="What the pipeline masked, such as a sunspot, was not searched.">
          <Toggle
            label="Show masked areas"
            value={session.showMasked}
            onChange={(showMasked) => session.update({ showMasked })}
          />
          <span class="swatch" style={{ background: MASKED }} />
        </span>
      )}
    </>
  );
}
