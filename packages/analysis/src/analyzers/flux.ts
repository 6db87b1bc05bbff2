import {
  defineAnalyzer,
  param,
  UserError,
  type AnalyzerContext,
  type Column,
  type Message,
} from '@mbptrack/core/plugin';
import { FluxBudget } from './flux/budget.js';
import { FluxDensity } from './flux/density.js';
import { fluxPlots } from './flux/plots.js';
import type { FluxSummary } from './flux/section.js';
import { chooseColumn } from './shared/columns.js';
import { KM2_PER_MM2, scaledList, unitsOf } from './shared/estimate.js';
import { Patches } from './shared/patches.js';
import { applying, percent, significant } from './shared/text.js';

const NOTABLE_EDGE_FRACTION = 0.2;

/** The main input's flux, or else the first channel's. Another tool's `flux` may be light, and is not taken unasked. */
function fluxColumn(context: Pick<AnalyzerContext, 'columns' | 'kind'>, named?: string): Column | undefined {
  const { detections } = context.columns;
  if (named === undefined) {
    const isMagnetic = (name: string): boolean =>
      name === 'flux'
        ? context.kind === 'magnetogram'
        : name.endsWith('_flux') && detections.some((other) => other.name === name.replace(/flux$/, 'peak'));
    return detections.find(({ name, unit }) => unit === 'Mx' || isMagnetic(name));
  }
  const { table, column } = chooseColumn(context, named);
  if (table === 'tracks')
    throw new UserError(`"${named}" is a column of tracks.csv. Name one of detections.csv.`);
  return column;
}

function notesOn({ edgeFraction, powerLaw }: FluxSummary): Message[] {
  return applying(
    edgeFraction > NOTABLE_EDGE_FRACTION && {
      code: 'flux-at-edge',
      message: `Features at the edge of the field hold ${percent(edgeFraction)} of the flux. The flux statistics count the part that is seen, so their fluxes are lower limits.`,
    },
    powerLaw?.plausible === false && {
      code: 'flux-not-power-law',
      message: `The fluxes do not establish a power law: the fitted range, of ${significant(powerLaw.decades, 2)} decades, is too short, or the distribution bends within it. Quote the index only with that range.`,
    },
  );
}

export const flux = defineAnalyzer({
  name: 'flux',
  summary: 'The distribution of magnetic flux with its power law, and the flux budget of each polarity.',
  reference: 'Parnell et al. 2009; Clauset, Shalizi & Newman 2009',
  parameters: {
    column: param.text({
      optional: true,
      help: 'The column of signed flux. By default, that of the magnetogram, or else of the first magnetic channel.',
    }),
    minFlux: param.number({
      optional: true,
      above: 0,
      help: 'The lower limit of the power law, in the unit of that column. By default, the one that fits best.',
    }),
  },
  start(context) {
    const column = fluxColumn(context, context.params.column);
    if (!column) return { finish: () => ({ section: null }) };
    const { km, seconds } = unitsOf(context);
    const [patches, budget] = [context.shared(Patches), new FluxBudget()];
    const density = new FluxDensity(context.params.minFlux);
    let [total, atEdge] = [0, 0];
    return {
      frame({ time, status, arrays }) {
        if (status !== 'ok' && arrays.count === 0) return;
        budget.startFrame(time);
        const fluxes = arrays.column(column.name);
        for (let i = 0; i < fluxes.length; i++) {
          const signed = fluxes[i];
          if (!Number.isFinite(signed) || signed === 0) continue;
          budget.add(arrays.particle[i], signed);
          density.add(patches.ofRows[i], Math.abs(signed));
          total += Math.abs(signed);
          if (arrays.edge[i]) atEdge += Math.abs(signed);
        }
      },
      track: (track) => budget.addTrack(track),
      finish({ validAreaPx }) {
        if (density.count === 0) return { section: null };
        const { edges, counts, errors } = density.histogram();
        const { timeFrames, ...polarities } = budget.finish();
        const frames = budget.times.length;
        const [perFrame, errorPerFrame] = [counts, errors].map((list) =>
          list.map((count, i) => count / frames / (edges[i + 1] - edges[i])),
        );
        const areaMm2 = ((validAreaPx / frames) * km * km) / KM2_PER_MM2;
        const [perMm2, errorPerMm2] = [perFrame, errorPerFrame].map((list) => scaledList(list, 1 / areaMm2));
        const section: FluxSummary = {
          column: column.name,
          unit: column.unit ?? null,
          samples: density.count,
          edgeFraction: atEdge / total,
          density: { edges, counts, perFrame, errorPerFrame, perMm2, errorPerMm2 },
          powerLaw: density.powerLaw(),
          timeFrames,
          timeS: scaledList(timeFrames, seconds),
          ...polarities,
        };
        return { section, notes: notesOn(section), plots: fluxPlots(section) };
      },
    };
  },
});
