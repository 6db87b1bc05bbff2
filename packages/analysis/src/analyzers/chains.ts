import { defineAnalyzer, param, type AnalyzerContext, type Column, type Plot } from '@mbptrack/core/plugin';
import { MaskIndex } from '@mbptrack/kernels';
import { chainLength, findChains } from './chains/find-chains.js';
import type { ChainSummary } from './sections.js';
import { ByParticle } from './shared/by-particle.js';
import { Distribution } from './shared/distribution.js';
import { finiteOrNull, KM2_PER_MM2, poissonSum, scaled, axisUnit, unitsOf } from './shared/estimate.js';
import { Patches, PatchSums } from './shared/patches.js';
import { sampleSize, sampleText } from './shared/text.js';

const LENGTH = {
  type: 'number',
  condense: 'none',
  help: 'Length of that chain from end to end; empty for a lone object',
} as const;
const COLUMNS: readonly Column[] = [
  {
    name: 'chain',
    type: 'integer',
    condense: 'none',
    help: 'The lowest particle of the touching objects that it belongs to, in this frame',
  },
  {
    name: 'chain_knots',
    type: 'integer',
    condense: 'mean',
    help: 'The objects in that chain; 1 for a lone object',
  },
  { name: 'chain_length_px', unit: 'pix', decimals: 2, ...LENGTH },
  { name: 'chain_length_km', unit: 'km', decimals: 1, ...LENGTH },
];
/** Pixels that share a corner touch. */
const TOUCHING = 1.5;
const Sum = { objects: 0, knots: 1, chains: 2, whole: 3, wholeKnots: 4, length: 5 } as const;

const indices = new WeakMap<Pick<AnalyzerContext, 'width'>, MaskIndex>();

function lengthPlot(lengths: Distribution, km: number): Plot {
  const { factor, unit } = axisUnit(km, 'km', 'px');
  const layout = { origin: 0, narrowest: 0.5 };
  return {
    name: 'chain-length',
    title: 'Chain length',
    kind: 'as measured',
    caption: sampleText(
      lengths.count,
      'chains of two or more touching objects, counted in each frame, without those at an edge',
      lengths.histogram(layout).bars.overflow,
    ),
    x: { label: `Length (${unit})` },
    y: { label: 'Chains' },
    layers: [lengths.bars(layout, factor)],
    annotations: [sampleSize(lengths.count)],
  };
}

export const chains = defineAnalyzer({
  name: 'chains',
  summary: 'Groups touching objects into chains, and gives their lengths and numbers.',
  parameters: {
    gap: param.length({
      default: '0 px',
      min: 0,
      max: 20,
      help: 'The widest gap between two objects of one chain.',
    }),
  },
  detectionColumns: COLUMNS,
  measure(objects, context) {
    const { width, height, params } = context;
    const index = indices.get(context) ?? new MaskIndex(width, height);
    indices.set(context, index);
    const { km } = unitsOf(context);
    const rows = objects.map(({ particle }) => [particle, 1, NaN, NaN]);
    for (const chain of findChains(objects, index, TOUCHING + params.gap)) {
      const length = chainLength(
        chain.map((knot) => objects[knot]),
        width,
      );
      const row = [objects[chain[0]].particle, chain.length, length, length * km];
      for (const knot of chain) rows[knot] = row;
    }
    return rows;
  },
  start(context) {
    if (!context.columns.detections.some(({ name }) => name === 'chain_knots'))
      return { finish: () => ({ section: null }) };
    const { km } = unitsOf(context);
    const [patches, sums, lengths] = [context.shared(Patches), new PatchSums(6), new Distribution()];
    // A feature is counted on the track of its first knot.
    const features = new ByParticle(Int32Array);
    let frames = 0;
    return {
      frame({ arrays, validAreaPx }) {
        if (validAreaPx === 0) return;
        frames++;
        const found = new Map<number, { patch: number; knots: number; length: number }>();
        const [ids, counts, lengthsPx] = ['chain', 'chain_knots', 'chain_length_px'].map(arrays.column);
        for (let i = 0; i < arrays.count; i++) {
          const patch = patches.ofRows[i];
          const knots = counts[i];
          const id = ids[i];
          sums.add(patch, Sum.objects, 1);
          if (knots === 1 || !found.has(id)) features.add(arrays.particle[i], 1);
          if (!(knots > 1)) continue;
          sums.add(patch, Sum.knots, 1);
          const chain = found.get(id) ?? { patch, knots, length: lengthsPx[i] };
          found.set(id, arrays.edge[i] ? { ...chain, length: NaN } : chain);
        }
        for (const { patch, knots, length } of found.values()) {
          sums.add(patch, Sum.chains, 1);
          if (Number.isNaN(length)) continue;
          lengths.add(length);
          sums.add(patch, Sum.whole, 1);
          sums.add(patch, Sum.wholeKnots, knots);
          sums.add(patch, Sum.length, length);
        }
      },
      finish({ validAreaPx }) {
        const totals = sums.totals();
        if (totals[Sum.objects] === 0) return { section: null };
        const { share, knots, length } = sums.jackknife((some) => ({
          share: some[Sum.knots] / some[Sum.objects],
          knots: some[Sum.wholeKnots] / some[Sum.whole],
          length: some[Sum.length] / some[Sum.whole],
        }));
        const section: ChainSummary = {
          featuresPerFrame: poissonSum(features, frames),
          featureDensityPerMm2: scaled(poissonSum(features, validAreaPx), KM2_PER_MM2 / km ** 2),
          chainsPerFrame: totals[Sum.chains] / frames,
          fractionInChains: share,
          meanKnots: scaled(knots, 1),
          meanLengthPx: scaled(length, 1),
          meanLengthKm: scaled(length, km),
          medianLengthPx: finiteOrNull(lengths.quantile(0.5)),
          medianLengthKm: finiteOrNull(lengths.quantile(0.5) * km),
        };
        return { section, plots: lengths.count > 0 ? [lengthPlot(lengths, km)] : [] };
      },
    };
  },
});
