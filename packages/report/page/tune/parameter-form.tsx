import type { JSX } from 'preact';
import type { ParameterForm, Served } from '../../src/page-data.js';
import type { Settings } from '../../src/served-data.js';
import { sentence } from '../format.js';

interface Props {
  readonly settings: Settings;
  readonly onSet: (parameter: ParameterForm, value: string) => void;
}

function Field({ parameter, settings, onSet }: Props & { readonly parameter: ParameterForm }): JSX.Element {
  const { key, name, help, accepts, options, value: own } = parameter;
  const value = settings[key] ?? own;
  const onChange = ({ currentTarget }: { currentTarget: { value: string } }): void =>
    onSet(parameter, currentTarget.value.trim());
  return (
    <div class={value === own ? 'field' : 'field changed'}>
      <span title={name}>{name}</span>
      {options ? (
        <select aria-label={key} onChange={onChange}>
          {(own === '' ? ['', ...options] : options).map((option) => (
            <option selected={option === value}>{option}</option>
          ))}
        </select>
      ) : (
        <input
          key={value}
          type="text"
          aria-label={key}
          defaultValue={value}
          spellcheck={false}
          onChange={onChange}
        />
      )}
      <button
        class="link"
        hidden={value === own}
        title={`Back to ${own || 'none'}`}
        aria-label={`Reset ${key}`}
        onClick={() => onSet(parameter, own)}
      >
        ↺
      </button>
      <p class="hint" title={help}>
        {help} {sentence(accepts)}
      </p>
    </div>
  );
}

/** Made from the stages' own declarations, so it serves plugins too. */
export function StageForms({ stages, ...props }: Props & Pick<Served, 'stages'>): JSX.Element {
  return (
    <div class="stage-forms">
      {stages
        .filter(({ parameters }) => parameters.length > 0)
        .map(({ id, summary, parameters }) => (
          <details key={id}>
            <summary title={summary}>
              <b>{id}</b> {parameters.some(({ key }) => key in props.settings) && <em>changed</em>}
            </summary>
            <p class="hint">{summary}</p>
            {parameters.map((parameter) => (
              <Field {...props} parameter={parameter} />
            ))}
          </details>
        ))}
    </div>
  );
}
