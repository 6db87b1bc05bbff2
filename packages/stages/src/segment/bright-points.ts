import { defineWindowStage, param, UserError, type DetectedObject } from '@mbptrack/core/plugin';
import { CONFIDENCE_COLUMN } from '../shared/confidence.js';
import { confidencesOf } from './bright-points/calibration.js';
import { CALIBRATIONS } from './bright-points/weights-calibration.js';
import { findPoints, type Points } from './bright-points/find-points.js';
import { modelFor } from './bright-points/models.js';
import { makePlanes } from './bright-points/planes.js';
import { POOLED_FRAMES, poolFrames, WINDOW_S } from './bright-points/pool-frames.js';
import { regimeFor } from './bright-points/regimes.js';

const COARSEST_TRAINED_KM = 85;
// Beyond these a bright point fills the frame, or a granule is a pixel or two: the scale is surely wrong.
const POSSIBLE_KM = { finest: 1, coarsest: 500 };
// How far to look for neighbours past bad frames.
const FARTHEST_FRAMES = 6;

function checkedScale(scaleKm: number | null): number {
  if (scaleKm === null) {
    throw new UserError('bright-points needs the pixel scale. Pass --scale, or give the pipeline `assumes`.');
  }
  if (scaleKm >= POSSIBLE_KM.finest && scaleKm <= POSSIBLE_KM.coarsest) return scaleKm;
  throw new UserError(
    `bright-points works from ${POSSIBLE_KM.finest} to ${POSSIBLE_KM.coarsest} km/px, and these frames have ` +
      `${Number(scaleKm.toPrecision(3))} km/px. If that is wrong, pass --scale; else use another detector.`,
  );
}

/** Gives the window in cadences. */
function windowOf(window: number | 'auto', cadenceS: number | null): number {
  if (window !== 'auto') return window;
  return cadenceS ? WINDOW_S / cadenceS : 0;
}

function objectsOf(points: Points, confidences: readonly number[], least: number): DetectedObject[] {
  const { x, y, prominence, starts, ends } = points;
  const { buffer, byteOffset } = points.pixels;
  const objects: DetectedObject[] = [];
  for (let at = 0; at < confidences.length; at++) {
    if (!(confidences[at] >= least)) continue;
    const pixels = new Int32Array(buffer, byteOffset + 4 * starts[at], ends[at] - starts[at]);
    const values = { confidence: confidences[at], prominence: prominence[at] };
    objects.push({ pixels, x: x[at], y: y[at], fitted: true, values });
  }
  return objects;
}

export const brightPoints = defineWindowStage({
  name: 'bright-points',
  summary:
    'Finds small peaks, rates each with a trained classifier and the neighbouring frames, and outlines it at half maximum.',
  role: 'segment',
  inputs: { image: 'image' },
  output: 'objects',
  parameters: {
    minConfidence: param.number({
      default: 0.9,
      above: 0,
      max: 1,
      help:
        'The least confidence to pass on: the chance, on the simulator, that the point is true. Ahead of confirm-tracks, set it ' +
        'near 0.01, so that a point keeps its track through frames in which it is faint.',
    }),
    window: param.duration({
      default: 'auto',
      or: ['auto'],
      min: 0,
      help:
        `The ${POOLED_FRAMES} nearest frames on each side, if within this time, help to rate a peak. They never ` +
        `move or outline it. auto is ${WINDOW_S} s where the cadence is known; 0 rates each frame alone.`,
    }),
  },
  columns: [
    CONFIDENCE_COLUMN,
    {
      name: 'prominence',
      type: 'number',
      decimals: 2,
      help: "The peak's height in the band-passed frame, in units of the fine structure around it",
    },
  ],
  dropReason: 'it is no compact peak, or looks like part of a granule',
  followsMotion: true,
  needsInputs: false,
  halfWidth: ({ params, cadenceS }) => ({
    frames: Math.min(Math.max(Math.ceil(windowOf(params.window, cadenceS)) - 1, 0), FARTHEST_FRAMES),
    usable: POOLED_FRAMES,
  }),
  digest({ image }, context) {
    const scaleKm = checkedScale(context.scaleKm);
    const planes = makePlanes(image, scaleKm, () => context.newImage().data);
    return findPoints(image, planes, modelFor(planes.regime), context.newMask().data);
  },
  run(_inputs, context) {
    const { digest, neighbours, params } = context;
    const { minConfidence } = params;
    const scaleKm = checkedScale(context.scaleKm);
    if (scaleKm > COARSEST_TRAINED_KM) {
      context.warn({
        code: 'pixels-too-coarse',
        message:
          `bright-points was trained on pixels of up to ${COARSEST_TRAINED_KM} km, and these are ` +
          `${Math.round(scaleKm)} km. Most bright points are unresolved, so check the overlay before trusting the counts.`,
      });
    }
    const calibration = CALIBRATIONS[regimeFor(scaleKm).name];
    const evidence = poolFrames(digest, neighbours, {
      time: context.frame.time,
      window: windowOf(params.window, context.cadenceS),
      scaleKm,
      cadenceS: context.cadenceS ?? 0,
    });
    const confidences = confidencesOf(evidence, calibration);
    for (const object of context.explaining ? objectsOf(digest, confidences, 0) : []) {
      const confidence = object.values?.confidence as number;
      if (confidence < minConfidence)
        context.reject(object, `its confidence, ${confidence.toFixed(2)}, is below ${minConfidence}`);
    }
    context.plot({
      title: 'Confidence of the peaks',
      label: 'confidence',
      values: confidences,
      lines: { minConfidence },
    });
    return objectsOf(digest, confidences, minConfidence);
  },
});
