import { defineFrameStage, param, UserError, type DetectedObject } from '@mbptrack/core/plugin';
import { CONFIDENCE_COLUMN } from '../shared/confidence.js';
import { classifyPeaks } from './bright-points/classify.js';
import { joinPeaks } from './bright-points/join-peaks.js';
import { unpack, type Network } from './bright-points/network.js';
import { Outliner } from './bright-points/outline.js';
import { makePlanes } from './bright-points/planes.js';
import { WEIGHTS } from './bright-points/weights.js';

const COARSEST_TRAINED_KM = 85;
// Beyond these a bright point fills the frame, or a granule is a pixel or two: the scale is surely wrong.
const POSSIBLE_KM = { finest: 1, coarsest: 500 };
// No telescope resolves two points that are closer, at their usual size.
const JOIN_KM = 120;
const EXPLAINED_CONFIDENCE = 0.02;

let network: Network | undefined;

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

export const brightPoints = defineFrameStage({
  name: 'bright-points',
  summary: 'Finds small peaks, rates each with a trained classifier, and outlines it at half maximum.',
  role: 'segment',
  inputs: { image: 'image' },
  output: 'objects',
  parameters: {
    minConfidence: param.number({
      default: 0.9,
      above: 0,
      max: 1,
      help:
        'The least confidence to pass on. Raise it for fewer false points. Ahead of confirm-tracks, set it ' +
        'near 0.4, so that a point keeps its track through frames in which it is faint.',
    }),
  },
  columns: [CONFIDENCE_COLUMN],
  dropReason: 'it is no compact peak, or looks like part of a granule',
  run({ image }, context) {
    const { minConfidence } = context.params;
    const scaleKm = checkedScale(context.scaleKm);
    if (scaleKm > COARSEST_TRAINED_KM) {
      context.warn(
        `bright-points was trained on pixels of up to ${COARSEST_TRAINED_KM} km, and these are ` +
          `${Math.round(scaleKm)} km. Most bright points are unresolved, so check the overlay before trusting the counts.`,
      );
    }
    const planes = makePlanes(image, scaleKm, () => context.newImage().data);
    const peaks = classifyPeaks(planes, (network ??= unpack(WEIGHTS)));
    const outliner = new Outliner(image, planes, context.newMask().data);
    const objectsAmong = (low: number, high: number): DetectedObject[] =>
      joinPeaks(
        peaks.filter(({ confidence }) => confidence >= low && confidence < high),
        JOIN_KM / scaleKm,
      ).map((knot) => ({
        pixels: outliner.outline(knot),
        x: knot.x,
        y: knot.y,
        fitted: true,
        values: { confidence: knot.confidence },
      }));
    const objects = objectsAmong(minConfidence, Infinity);
    if (context.explaining) {
      for (const object of objectsAmong(EXPLAINED_CONFIDENCE, minConfidence)) {
        context.reject(
          object,
          `its confidence, ${object.values?.confidence.toFixed(2)}, is below ${minConfidence}`,
        );
      }
      context.plot({
        title: 'Confidence of the peaks',
        label: 'confidence',
        values: peaks.map(({ confidence }) => confidence),
        lines: { minConfidence },
      });
    }
    return objects;
  },
});
