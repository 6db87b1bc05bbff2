import { defineAnalyzer, param, type DetectionArrays, type Plot } from '@mbptrack/core/plugin';
import type { ColumnDistribution } from './sections.js';
import { chooseColumn, hasWord, labelOf, type Chosen } from './shared/columns.js';
import { Distribution } from './shared/distribution.js';
import { Patches, PatchSums } from './shared/patches.js';
import { isTrusted } from './shared/positions.js';
import { applying, DETECTIONS_USED, percent, sampleSize, sampleText, significant } from './shared/text.js';

const DEFAULT_WORDS = ['contrast', 'peak', 'flux'];

/** The values of one column. A flux spans decades, so it is taken unsigned and binned in its logarithm. */
class ColumnSample {
  readonly values = new Distribution();
  private readonly logarithms: Distribution | undefined;
  private readonly sums = new PatchSums(2);
  private positive = 0;
  private atEdge = 0;

  constructor(readonly chosen: Chosen) {
    if (hasWord(chosen.column, 'flux')) this.logarithms = new Distribution();
  }

  /** The edge distorts a contrast or a size. It cuts a flux too, but the features there may hold most of the flux. */
  addDetections(patches: Int8Array, arrays: DetectionArrays): void {
    const values = arrays.column(this.chosen.column.name);
    for (let i = 0; i < values.length; i++)
      if (this.logarithms ? !arrays.filled[i] : isTrusted(arrays, i))
        this.add(patches[i], values[i], arrays.edge[i] === 1);
  }

  add(patch: number, signed: number, isAtEdge = false): void {
    if (!Number.isFinite(signed) || (this.logarithms && signed === 0)) return;
    const value = this.logarithms ? Math.abs(signed) : signed;
    if (signed > 0) this.positive++;
    if (isAtEdge) this.atEdge += value;
    this.values.add(value);
    this.logarithms?.add(Math.log10(value) - this.decade);
    this.sums.add(patch, 0, 1);
    this.sums.add(patch, 1, value);
  }

  /** Bins are finest near zero, so the logarithm of a flux in Mx is counted from that of a typical one. */
  private get decade(): number {
    return this.chosen.column.unit === 'Mx' ? 18 : 0;
  }

  finish(): { section: ColumnDistribution; plot: Plot } {
    const { values, logarithms } = this;
    const { table, column } = this.chosen;
    const layout = { narrowest: column.type === 'integer' && !logarithms ? 1 : 2 ** -20 };
    const unbinned = (edge: number): number => (logarithms ? 10 ** (edge + this.decade) : edge);
    const { bars, edges } = (logarithms ?? values).histogram(layout);
    const layer = (logarithms ?? values).bars(layout, 1);
    const edgeFraction =
      logarithms && table === 'detections' ? this.atEdge / this.sums.totals()[1] : undefined;
    const section = {
      table,
      unit: column.unit ?? null,
      unsigned: logarithms !== undefined,
      samples: values.count,
      positiveFraction: this.positive / values.count,
      edgeFraction,
      mean: this.sums.jackknife(([count, sum]) => ({ mean: sum / count })).mean,
      median: values.quantile(0.5),
      percentile16: values.quantile(0.16),
      percentile84: values.quantile(0.84),
      histogram: { edges: edges.map(unbinned), ...bars },
    };
    const label = labelOf(column);
    const items =
      table === 'tracks' ? 'tracks' : logarithms ? 'detections, without gap-filled ones' : DETECTIONS_USED;
    const caption = applying<string>(
      `${column.help.replace(/\.$/, '')}.`,
      logarithms !== undefined && 'The plot drops the sign.',
      sampleText(values.count, items, bars.overflow),
      edgeFraction !== undefined &&
        `Those at the edge are counted, and hold ${percent(edgeFraction)} of the flux.`,
    );
    const plot: Plot = {
      name: table === 'tracks' ? `track-${column.name}` : column.name,
      title: label.replace(/ \(.*/, ''),
      kind: 'as measured',
      caption: caption.join(' '),
      x: { label, ...(logarithms && { log: true }) },
      y: { label: table === 'tracks' ? 'Tracks' : 'Detections' },
      layers: [{ ...layer, edges: layer.edges.map(unbinned) }],
      annotations: [sampleSize(values.count), `median ${significant(section.median)}`],
    };
    return { section, plot };
  }
}

export const distributions = defineAnalyzer({
  name: 'distributions',
  summary: "The distributions of contrast, of each channel's peak and flux, and of any other column.",
  parameters: {
    columns: param.text({
      optional: true,
      help: 'More columns of detections.csv or tracks.csv, with commas between them. track.NAME is a track’s.',
    }),
  },
  start(context) {
    const usual = context.columns.detections
      .filter((column) => column.type !== 'text' && DEFAULT_WORDS.some((word) => hasWord(column, word)))
      .map(({ name }) => name);
    const more = context.params.columns?.split(',').map((name) => name.trim()) ?? [];
    const samples = [...new Set([...usual, ...more])].map(
      (name) => [name, new ColumnSample(chooseColumn(context, name))] as const,
    );
    const [ofDetections, ofTracks] = ['detections', 'tracks'].map((table) =>
      samples.flatMap(([, sample]) => (sample.chosen.table === table ? sample : [])),
    );
    const patches = context.shared(Patches);
    return {
      frame({ arrays }) {
        for (const sample of ofDetections) sample.addDetections(patches.ofRows, arrays);
      },
      track(track) {
        for (const sample of ofTracks)
          sample.add(patches.ofParticle(track.particle), track.value(sample.chosen.column.name));
      },
      finish() {
        const found = samples.flatMap(([name, sample]) =>
          sample.values.count > 0 ? { name, ...sample.finish() } : [],
        );
        return {
          section: Object.fromEntries(found.map(({ name, section }) => [name, section])),
          plots: found.map(({ plot }) => plot),
        };
      },
    };
  },
});
