import {
  defineAnalyzer,
  param,
  UserError,
  type AnalyzerContext,
  type Plot,
  type Row,
} from '@mbptrack/core/plugin';
import type { ScatterSummary } from './sections.js';
import { chooseColumn, hasWord, labelOf, type Chosen } from './shared/columns.js';
import { scaled } from './shared/estimate.js';
import { Patches, PatchSums } from './shared/patches.js';
import { isTrusted } from './shared/positions.js';
import { applying, DETECTIONS_USED, sampleSize, sampleText, withCommas, withError } from './shared/text.js';

const MOST_POINTS = 2000;
const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** Pairs of values: the sums of all, and an even share of them to draw. */
class Pairs {
  count = 0;
  missing = 0;
  drawn: { x: number; y: number; lot: number }[] = [];
  readonly sums = new PatchSums(6);
  private share = 1;
  private origin: { x: number; y: number } | undefined;

  add(patch: number, x: number, y: number): void {
    if (!Number.isFinite(x + y)) return void this.missing++;
    // The sums are taken about the first pair, or large values would lose their spread to rounding.
    const dx = x - (this.origin ??= { x, y }).x;
    const dy = y - this.origin.y;
    const { sums } = this;
    sums.add(patch, 0, 1);
    sums.add(patch, 1, dx);
    sums.add(patch, 2, dy);
    sums.add(patch, 3, dx * dx);
    sums.add(patch, 4, dy * dy);
    sums.add(patch, 5, dx * dy);
    // Every nth row could be the same track in each frame.
    const turns = this.count++ * GOLDEN;
    const lot = turns - Math.floor(turns);
    if (lot < this.share && this.drawn.push({ x, y, lot }) > MOST_POINTS) {
      this.share *= 0.8;
      this.drawn = this.drawn.filter((point) => point.lot < this.share);
    }
  }
}

function correlationOf([count, x, y, xx, yy, xy]: Float64Array): { r: number } {
  return { r: (count * xy - x * y) / Math.sqrt((count * xx - x * x) * (count * yy - y * y)) };
}

interface ScatterAxis {
  /** The column, or else the expression as it was written. */
  readonly name: string;
  readonly label: string;
  readonly tables: readonly Chosen['table'][];
  valueOf(row: Row): number;
}

function axisOf(context: AnalyzerContext, written: string, choose: (name: string) => Chosen): ScatterAxis {
  const used: Chosen[] = [];
  // The name of a column from another tool need not be a valid expression.
  const isColumn = [...context.columns.detections, ...context.columns.tracks].some(
    ({ name }) => name === written.replace(/^tracks?\./, ''),
  );
  const valueOf = context.compile(
    isColumn ? `\`${written}\`` : written,
    (name) => used[used.push(choose(name)) - 1].column.name,
  );
  if (used.length === 0)
    throw new UserError(`'${written}' names no column. Write one, or an expression such as abs(x).`);
  const [{ column }] = used;
  const label = isColumn
    ? labelOf(column)
    : /^abs\([\w.]+\)$/.test(written)
      ? labelOf(column).replace(/^.*?(?= \(|$)/, '|$&|')
      : // After a space, a bracket would be taken for the unit.
        written.replaceAll(' (', '(');
  return { name: isColumn ? column.name : written, label, tables: used.map(({ table }) => table), valueOf };
}

/** Returns undefined when the run lacks a usual column, as a run of positions alone does. */
function chooseAxes(context: AnalyzerContext, x?: string, y?: string): ScatterAxis[] | undefined {
  const { detections, tracks } = context.columns;
  const peak = detections.find((column) => column.type !== 'text' && hasWord(column, 'peak'))?.name;
  const names = [
    x ??
      detections.findLast(({ name }) => name === 'fwhm_px' || (name === 'fwhm_km' && context.scaleKm))?.name,
    // The two polarities would cancel in the correlation.
    y ?? (peak && context.kind === 'magnetogram' ? `abs(${peak})` : peak),
  ];
  if (!names.every((name) => name !== undefined)) return undefined;
  const axesBy = (choose: (name: string) => Chosen): ScatterAxis[] =>
    names.map((name) => axisOf(context, name.trim(), choose));
  const axes = axesBy((name) => chooseColumn(context, name));
  if (new Set(axes.flatMap(({ tables }) => tables)).size === 1) return axes;
  // Beside a column of tracks, a column of detections stands for the track's value of it.
  return axesBy((written) => {
    const { name } = chooseColumn(context, written).column;
    const ofTrack = [name, `mean_${name}`].find((it) => tracks.some((column) => column.name === it));
    return chooseColumn(context, `track.${ofTrack ?? name}`);
  });
}

export const scatter = defineAnalyzer({
  name: 'scatter',
  summary: 'One column against another, with their correlation.',
  parameters: {
    x: param.text({
      optional: true,
      help: 'The x axis: a column of detections.csv or tracks.csv, or an expression as in --select, such as abs(bz_peak_G). By default, the FWHM.',
    }),
    y: param.text({
      optional: true,
      help: 'The y axis, given like x. By default, the peak contrast or the peak signal, which on a magnetogram is unsigned.',
    }),
    log: param.choice({
      options: ['none', 'x', 'y', 'both'],
      default: 'none',
      help: 'Which axes are logarithmic.',
    }),
  },
  start(context) {
    const { params } = context;
    const axes = chooseAxes(context, params.x, params.y);
    if (!axes) return { finish: () => ({ section: null }) };
    const [x, y] = axes;
    const [table] = x.tables;
    const [patches, pairs] = [context.shared(Patches), new Pairs()];
    const add = (patch: number, row: Row): void => pairs.add(patch, x.valueOf(row), y.valueOf(row));
    return {
      frame({ arrays }) {
        if (table !== 'detections') return;
        let i = 0;
        // One row that moves down the table serves all, since the axes read only numbers.
        const row: Row = { value: (name) => arrays.column(name)[i], text: () => '' };
        for (; i < arrays.count; i++) if (isTrusted(arrays, i)) add(patches.ofRows[i], row);
      },
      track(track) {
        if (table === 'tracks') add(patches.ofParticle(track.particle), track);
      },
      finish() {
        const { count } = pairs;
        if (count === 0) return { section: null };
        const correlation = scaled(pairs.sums.jackknife(correlationOf).r, 1);
        const section: ScatterSummary = { table, x: x.name, y: y.name, samples: count, correlation };
        const [logX, logY] = ['x', 'y'].map((axis) => params.log === axis || params.log === 'both');
        const drawn = pairs.drawn.filter((point) => (!logX || point.x > 0) && (!logY || point.y > 0));
        const caption = applying<string>(
          sampleText(count, table === 'tracks' ? 'tracks' : DETECTIONS_USED),
          pairs.missing > 0 && `Left out for lack of a value: ${withCommas(pairs.missing)}.`,
          drawn.length < count && `Of the sample, ${withCommas(drawn.length)} are drawn.`,
          drawn.length < pairs.drawn.length &&
            'A logarithmic axis leaves out the values that are not positive.',
          `r is Pearson's coefficient of the whole sample${logX || logY ? ', before taking logarithms' : ''}.`,
        );
        const plot: Plot = {
          name: 'scatter',
          title:
            `${y.label} against ${x.label.replace(/^[A-Z][a-z]/, (start) => start.toLowerCase())}`.replace(
              / \(.*?\)/g,
              '',
            ),
          kind: 'as measured',
          caption: caption.join(' '),
          x: { label: x.label, log: logX },
          y: { label: y.label, log: logY },
          layers: [{ type: 'points', x: drawn.map((point) => point.x), y: drawn.map((point) => point.y) }],
          annotations: applying(
            sampleSize(count) + (drawn.length < count ? ` (${withCommas(drawn.length)} drawn)` : ''),
            correlation !== null && `r = ${withError(correlation)}`,
          ),
        };
        return { section, plots: [plot] };
      },
    };
  },
});
