// Oscillations of each long track's area, intensity and position, tested against red noise. What all tracks share,
// such as the seeing, is fitted out of each with a gain of its own.
import {
  defineAnalyzer,
  param,
  type AnalyzerContext,
  type Column,
  type DetectionArrays,
  type Message,
} from '@mbptrack/core/plugin';
import { LightCurves, type LightCurve } from './oscillations/light-curves.js';
import { MAX_LEVEL, PeriodSearch, type Signal, type Wave } from './oscillations/period-search.js';
import { QUANTITIES, type OscillationsSummary, type Quantity } from './oscillations/section.js';
import { oscillationsPlot, summarisePhases, Tally } from './oscillations/tally.js';
import { unitsOf } from './shared/estimate.js';
import { applying, percent } from './shared/text.js';

const PHASE = 'area_intensity_phase_deg';
const SIGNED_PEAKS = ['peak_G', 'peak_velocity_km_s', 'peak_value'];

const amplitudeOf = (quantity: Quantity): string =>
  `${quantity}_amplitude${quantity === 'position' ? '_px' : ''}`;

// prettier-ignore
const COLUMNS = QUANTITIES.flatMap((quantity): Column[] => [
  { name: `${quantity}_period_frames`, type: 'number', decimals: 2, help: `The likeliest period of its ${quantity}, in cadences; empty if not tested` },
  { name: `${quantity}_period_s`, unit: 's', type: 'number', decimals: 1, help: `The likeliest period of its ${quantity}` },
  { name: amplitudeOf(quantity), ...(quantity === 'position' && { unit: 'pix' }), type: 'number', decimals: 4,
    help: `The amplitude at that period${quantity === 'position' ? '' : `, as a fraction of its ${quantity}`}` },
  { name: `${quantity}_false_alarm`, type: 'number', help: `The probability that red noise gives its ${quantity} so strong a period` },
]).concat({ name: PHASE, unit: 'deg', type: 'number', decimals: 1, help: 'The lag of its intensity behind its area, where both oscillate' });

/** The peak is used, since a mean over the outline falls as the outline grows, which would mimic an anti-phase. */
function intensityReader({
  columns,
}: Pick<AnalyzerContext, 'columns'>): (arrays: DetectionArrays, row: number) => number {
  const signed = columns.detections.find(({ name }) => SIGNED_PEAKS.includes(name));
  return signed
    ? ({ column }, row) => Math.abs(column(signed.name)[row])
    : ({ column }, row) => 1 + column('peak_contrast')[row];
}

/** Blur also pulls a centroid towards its neighbours, and the common mode of intensity is the best measure of it. */
function signalsOf({ values: [area, intensity, x, y], common }: LightCurve): Record<Quantity, Signal> {
  return {
    area: { series: [area], shared: common.slice(0, 2) },
    intensity: { series: [intensity], shared: common.slice(0, 2) },
    position: { series: [x, y], shared: common.slice(1) },
  };
}

/** Gives the phase in degrees, at the period of the more significant of the two. It is NaN unless both oscillate at it. */
function phaseOf(
  search: PeriodSearch,
  signals: Record<Quantity, Signal>,
  waves: readonly Wave[],
  level: number,
): number {
  const { frequency, falseAlarm } = waves[waves[1].falseAlarm < waves[0].falseAlarm ? 1 : 0];
  if (falseAlarm >= level) return NaN;
  const [area, intensity] = [signals.area, signals.intensity].map((signal) =>
    search.waveAt(signal, frequency),
  );
  const lag = intensity.phase - area.phase;
  return Math.max(area.chance, intensity.chance) < level
    ? (Math.atan2(Math.sin(lag), Math.cos(lag)) * 180) / Math.PI
    : NaN;
}

function notesOn(section: OscillationsSummary, { steps }: LightCurves): Message[] {
  return applying(
    section.sampledFraction < 1 && {
      code: 'oscillations-sampled',
      message: `Oscillations were sought in a sample of ${percent(section.sampledFraction)} of the tracks. To test more, raise oscillations.maxTracks.`,
    },
    steps.unshared > steps.all / 10 &&
      QUANTITIES.some((quantity) => section[quantity]?.significant) && {
        code: 'oscillations-few-tracks',
        message: `In ${percent(steps.unshared / steps.all)} of the frames, the tracks are too few to take out what they share, so seeing may pass for an oscillation. Use a wider field or selection.`,
      },
  );
}

export const oscillations = defineAnalyzer({
  name: 'oscillations',
  summary:
    'Periods in each long track’s area, intensity and position, with their significance against red noise.',
  reference: 'Baluev 2008',
  parameters: {
    falseAlarm: param.number({
      default: 0.01,
      above: 0,
      max: MAX_LEVEL,
      help: 'The false-alarm probability under which a track counts as oscillating.',
    }),
    minPositions: param.integer({
      default: 24,
      min: 20,
      max: 1024,
      help: 'How many measured positions a track needs to be tested.',
    }),
    maxTracks: param.integer({
      default: 150,
      min: 0,
      help: 'The most tracks that are followed at a time. Raise it to test every track of a large field, which takes longer.',
    }),
  },
  trackColumns: COLUMNS,
  start(context) {
    const { falseAlarm: level, minPositions } = context.params;
    const { seconds } = unitsOf(context);
    const tallies = QUANTITIES.map(() => new Tally(level));
    const phases: number[] = [];
    const curves = new LightCurves(context.params, intensityReader(context), (curve) => {
      const record = (column: string, value: number): void => context.record(curve.particle, column, value);
      const [search, signals] = [new PeriodSearch(curve.times), signalsOf(curve)];
      const [area, intensity] = QUANTITIES.map((quantity, i) => {
        const found = search.search(signals[quantity]);
        if (!found) return undefined;
        const { wave, power } = found;
        tallies[i].add(wave, search.frequencies, power);
        record(`${quantity}_period_frames`, 1 / wave.frequency);
        record(`${quantity}_period_s`, seconds / wave.frequency);
        record(amplitudeOf(quantity), wave.amplitude);
        record(`${quantity}_false_alarm`, wave.falseAlarm);
        return wave;
      });
      const phase = area && intensity ? phaseOf(search, signals, [area, intensity], level) : NaN;
      if (Number.isNaN(phase)) return;
      record(PHASE, phase);
      phases.push(phase);
    });
    return {
      frame: (frame) => curves.add(frame),
      finish() {
        curves.close();
        const [area, intensity, position] = tallies.map((tally) => tally.finish(seconds));
        if (!area && !intensity && !position) return { section: null };
        const sampledFraction = curves.tracks.followed / curves.tracks.all;
        const section = {
          falseAlarmLevel: level,
          minPositions,
          sampledFraction,
          area,
          intensity,
          position,
          phase: summarisePhases(phases),
        };
        return {
          section,
          notes: notesOn(section, curves),
          plots: [oscillationsPlot(section, context.cadenceS)],
        };
      },
    };
  },
});
