import type { JSX } from 'preact';
import { Choice } from '../controls.js';
import type { Session } from '../session.js';
import { RAMP_NAMES } from '../viewer/layers.js';

export function DisplayControls({ session }: { readonly session: Session }): JSX.Element | null {
  if (session.data.runs.every((run) => run.missingPixels !== null)) return null;
  return (
    <>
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
    </>
  );
}
