import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { RunData } from '../../src/page-data.js';
import { Choice } from '../controls.js';
import { loadTable } from '../data/table.js';
import { Figure } from '../figures/figure.js';
import { labelOf, UNKNOWN } from '../format.js';
import { useLoaded } from '../hooks.js';
import { distributionCharts } from './distribution-plots.js';
import { readResult, RESULT_GROUPS, type Result } from './results.js';
import { againstTime } from './time-plots.js';
import { diffusionChart, lifetimeChart } from './track-plots.js';

interface Props {
  readonly runs: readonly RunData[];
}

const HEIGHT = 280;

function Headlines({ runs: [{ summary }] }: Props): JSX.Element {
  const results = Object.values(RESULT_GROUPS)
    .flat()
    .filter(({ headline }) => headline);
  return (
    <dl class="headlines">
      {results.map((result) => {
        const reading = readResult(result, summary);
        return (
          reading && (
            <div class="card">
              <dt>{result.name}</dt>
              <dd>
                {reading.text} <small>{reading.unit}</small>
              </dd>
            </div>
          )
        );
      })}
    </dl>
  );
}

function TimeFigure({ runs }: Props): JSX.Element | null {
  const [name, setName] = useState('objects');
  const tables = useLoaded(
    () =>
      Promise.all(runs.map(async (run) => ({ name: run.name, table: await loadTable(run.tables.frames) }))),
    [],
  );
  if (!tables || tables[0].table.rowCount < 2) return null;
  const columns = tables
    .flatMap(({ table }) => table.columns)
    .filter((it) => !/^(frame|time_s)$/.test(it.name));
  const options = [...new Map(columns.map((it) => [it.name, labelOf(it)]))];
  return (
    <Figure
      title="Frame by frame"
      chart={againstTime(tables, name)}
      height={HEIGHT}
      caption={
        name === 'objects'
          ? 'Objects in each frame, gap-filled ones included.'
          : columns.find((it) => it.name === name)?.help
      }
    >
      <Choice label="Show" unlabelled value={name} options={options} onChange={setName} />
    </Figure>
  );
}

function ResultTable({
  title,
  results,
  runs,
}: Props & { title: string; results: readonly Result[] }): JSX.Element | null {
  const rows = results
    .map((result) => ({
      name: result.name,
      readings: runs.map(({ summary }) => readResult(result, summary)),
    }))
    .filter(({ readings }) => readings.some(Boolean));
  if (rows.length === 0) return null;
  return (
    <section class="card">
      <table class="numbers results">
        <thead>
          <tr>
            <th>{title}</th>
            {runs.map(({ name }) => (
              <th>{runs.length > 1 && name}</th>
            ))}
            <th />
          </tr>
        </thead>
        <tbody>
          {rows.map(({ name, readings }) => (
            <tr>
              <th scope="row">{name}</th>
              {readings.map((reading) => (
                <td>{reading?.text ?? UNKNOWN}</td>
              ))}
              <td class="unit">{readings.find(Boolean)?.unit}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}

export function Statistics({ runs }: Props): JSX.Element {
  const single = runs.length === 1;
  const charts = [...distributionCharts(runs), ...lifetimeChart(runs), ...diffusionChart(runs)];
  const notes = runs.flatMap(({ name, summary }) =>
    summary.notes.map((note) => (single ? note : `${name}: ${note}`)),
  );
  return (
    <div class="sheet">
      {single && <Headlines runs={runs} />}
      <div class="figures">
        {charts.map((described) => (
          <Figure {...described} height={HEIGHT} />
        ))}
        <TimeFigure runs={runs} />
      </div>
      <div class={single ? 'columns' : 'stack'}>
        {Object.entries(RESULT_GROUPS).map(([title, results]) => (
          <ResultTable {...{ title, results, runs }} />
        ))}
      </div>
      <section class="card">
        <h2>Reading these figures</h2>
        <ul class="sentences">
          {notes.map((note) => (
            <li>{note}</li>
          ))}
          <li>
            Errors are one standard error. The figures cover every frame of the run, and summary.json holds
            them all.
          </li>
        </ul>
      </section>
    </div>
  );
}
