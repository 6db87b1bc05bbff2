import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { RunData } from '../../src/page-data.js';
import { Toggle } from '../controls.js';
import type { LoadedColumn, LoadedTable } from '../data/table.js';
import { loadAllTracks } from '../data/track.js';
import { formatCount, plural, quantityOf, unitOf } from '../format.js';
import { useLoaded } from '../hooks.js';
import { cellText, preferPhysical } from '../player/row-facts.js';
import { visitTrack } from '../player/visit.js';
import type { Session } from '../session.js';

const PAGE_ROWS = 100;
const MAIN_COLUMNS =
  /^(particle|first_frame|lifetime_.*|displacement_.*|mean_(speed|diameter|confidence|flux).*|peak_contrast|polarity|began|ended)$/;

interface Order {
  readonly column: string;
  readonly descending: boolean;
}

/** Empty cells come last either way. */
function sortedRows(table: LoadedTable, { column, descending }: Order): Int32Array {
  const { words } = table.column(column) ?? {};
  const ranks = words?.map((word) => words.filter((other) => other < word).length);
  const keys = Float64Array.from(table.values(column), (value) => {
    const key = ranks ? ranks[value] : value;
    return Number.isNaN(value) ? Number.MAX_VALUE : descending ? -key : key;
  });
  return Int32Array.from(keys.keys()).sort((a, b) => keys[a] - keys[b] || a - b);
}

function Heading(props: {
  column: LoadedColumn;
  order: Order;
  onOrder: (order: Order) => void;
}): JSX.Element {
  const { column, order, onOrder } = props;
  const isSorted = order.column === column.name;
  return (
    <th
      aria-sort={isSorted ? (order.descending ? 'descending' : 'ascending') : undefined}
      title={column.help}
    >
      <button onClick={() => onOrder({ column: column.name, descending: !(isSorted && order.descending) })}>
        {column.name === 'particle' ? 'Track' : quantityOf(column)} <small>{unitOf(column)}</small>
      </button>
    </th>
  );
}

export function TrackList({
  session,
  run,
}: {
  readonly session: Session;
  readonly run: RunData;
}): JSX.Element | null {
  const table = useLoaded(() => loadAllTracks(run), []);
  const [order, setOrder] = useState<Order>({ column: 'particle', descending: false });
  const [start, setStart] = useState(0);
  const [everyColumn, setEveryColumn] = useState(false);
  const sorted = useMemo(() => table && sortedRows(table, order), [table, order]);
  if (!table || !sorted) return <p class="hint loading">Reading the tracks…</p>;
  if (table.rowCount === 0) return <p class="empty">There are no tracks.</p>;

  const columns = everyColumn
    ? table.columns
    : preferPhysical(table.columns).filter(({ name }) => MAIN_COLUMNS.test(name));
  const particles = table.values('particle');
  const end = Math.min(table.rowCount, start + PAGE_ROWS);
  const total = run.record.counts.tracks;
  const onOrder = (next: Order): void => {
    setOrder(next);
    setStart(0);
  };
  const show = (row: number): void => {
    session.update({ tab: 'Player' });
    void visitTrack(session, run, particles[row]);
  };
  return (
    <div class="sheet track-list">
      <section class="screen">
        <div class="toolbar">
          <h2>{plural(total, 'track')}</h2>
          <span class="hint">
            {table.rowCount < total &&
              `Only ${formatCount(table.rowCount)} are listed here: see tracks.csv. `}
            Click a heading to sort, and a row to see the track.
          </span>
          <Toggle label="Every column" value={everyColumn} onChange={setEveryColumn} />
          <span class="control trailing">
            {formatCount(start + 1)}–{formatCount(end)}
            <button disabled={start === 0} onClick={() => setStart(start - PAGE_ROWS)}>
              Previous
            </button>
            <button disabled={end === table.rowCount} onClick={() => setStart(end)}>
              Next
            </button>
          </span>
        </div>
        <div class="scrolling">
          <table class="numbers" aria-label="Tracks">
            <thead>
              <tr>
                {columns.map((column) => (
                  <Heading {...{ column, order, onOrder }} />
                ))}
              </tr>
            </thead>
            <tbody>
              {Array.from(sorted.subarray(start, end), (row) => (
                <tr onClick={() => show(row)} aria-current={particles[row] === session.particle}>
                  {columns.map((column) => (
                    <td>
                      {column.name === 'particle' ? (
                        <button class="link">{particles[row]}</button>
                      ) : (
                        cellText(column, row)
                      )}
                    </td>
                  ))}
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      </section>
    </div>
  );
}
