import { defineArrayTracker, param, UserError, type ObjectArrays } from '@mbptrack/core/plugin';
import { logistic, logit, missedFrames, PointIndex } from '@mbptrack/kernels';
import { boundedLogOdds, logBrightness } from './appearance.js';
import { BirthPrior } from './birth-prior.js';
import { USUAL_CADENCE_S, USUAL_SCALE_KM } from './linking.js';
import {
  ACCEPT,
  evidenceRule,
  MAX_WINDOW_FRAMES,
  TrackEvidence,
  type EvidenceRule,
} from './track-evidence.js';
import { TrackPieces } from './track-pieces.js';

interface Track {
  readonly particle: number;
  readonly evidence: TrackEvidence;
  readonly pieces: TrackPieces;
}

/** Usable frames in a row, with at most one missing between any two. */
interface Burst {
  frames: number;
  lastTime: number;
  isOver: boolean;
}

interface HeldFrame {
  readonly time: number;
  readonly objects: ObjectArrays | undefined;
  readonly owners: readonly Track[];
  readonly burst: Burst;
  /** The x of each object that is a confident neighbour, or else NaN, and an index of those. */
  confident?: { readonly x: Float64Array; readonly index: PointIndex };
}

/** Noise often cuts a second knot from a point this confident, within this distance of it. */
const NEIGHBOUR = { confidence: 0.73, km: 230 };
/** Where the detector gives no prominence, the confidence is the only sign that a point fades. */
const BRIGHTNESS_PER_LOG_ODDS = 0.33;
const LONG_BURST_FRAMES = 10;
// An object whose confidence is exactly the minimum is kept.
const ROUNDING = 1e-9;

/** A short track is suspect only where the frames gave it the chance to be longer. */
function cautionShare({ frames, isOver }: Burst): number {
  return isOver ? Math.min(1, Math.max(0, frames - 2) / (LONG_BURST_FRAMES - 2)) : 1;
}

function hasNeighbour(row: number, frame: HeldFrame, radius: number): boolean {
  const objects = frame.objects as ObjectArrays;
  if (!frame.confident) {
    const x = objects.values('confidence');
    for (let i = 0; i < x.length; i++) x[i] = x[i] > NEIGHBOUR.confidence ? objects.x[i] : NaN;
    frame.confident = { x, index: new PointIndex({ x, y: objects.y }, 2) };
  }
  const { x, index } = frame.confident;
  return index.search(objects.x[row], objects.y[row], radius) > (Number.isNaN(x[row]) ? 0 : 1);
}

function addSightings(
  objects: ObjectArrays,
  owners: readonly Track[],
  time: number,
  frame: number,
  rule: EvidenceRule,
): void {
  const [confidences, prominences] = [objects.values('confidence'), objects.values('prominence')];
  for (let i = 0; i < objects.count; i++) {
    if (objects.filled[i]) continue;
    if (!(confidences[i] >= 0 && confidences[i] <= 1))
      throw new UserError(
        'confirm-tracks needs objects with a confidence from 0 to 1. Put it after bright-points and a tracker.',
      );
    const logOdds = boundedLogOdds(confidences[i]);
    const brightness = logBrightness(prominences[i], BRIGHTNESS_PER_LOG_ODDS * logOdds);
    owners[i].evidence.add(time, frame, logOdds, brightness, rule);
  }
}

export const confirmTracks = defineArrayTracker({
  name: 'confirm-tracks',
  summary:
    'Accepts or rejects each track by the confidence of its detections, and cuts it only at a lasting change.',
  role: 'track',
  inputs: { tracks: 'tracks' },
  parameters: {
    minConfidence: param.number({
      default: 0.9,
      min: 0,
      max: 1,
      help: 'The confidence that a track must have on average. Raise it for fewer false points; lower it for more faint ones.',
    }),
    window: param.duration({
      default: '90 s',
      min: 0,
      help:
        `The time over which the evidence is pooled, up to ${MAX_WINDOW_FRAMES} frames. A verdict looks 1.5 times as far ahead, ` +
        'and those frames are held in memory. Raise it for variable seeing; 0 judges each frame alone.',
    }),
    bonus: param.number({
      default: 1.25,
      min: -5,
      max: 5,
      help:
        'What an object gains in log odds for being seen again and again. After bright-points, which has used ' +
        'the neighbouring frames already, -1 keeps the confidence a probability.',
    }),
    caution: param.number({
      default: 0,
      min: 0,
      max: 5,
      help:
        'By how much the log odds of a track, summed over its detections, must exceed those of minConfidence. ' +
        'It matters most for an object seen once. Raise it for a sample from single frames that noise changes less.',
    }),
  },
  dropReason:
    'its confidence, pooled along its track, is below minConfidence, or too near it for so few sightings',
  start({ params, frames, scaleKm, cadenceS, emit }) {
    const rule = evidenceRule({ ...params, threshold: logit(params.minConfidence) - ROUNDING });
    const neighbourPx = NEIGHBOUR.km / (scaleKm ?? USUAL_SCALE_KM);
    const tracks = new Map<number, Track>();
    // A track that was cut and then forgotten may return, and must not reuse the number of an earlier piece.
    const cuts = new Map<number, number>();
    const held: HeldFrame[] = [];
    const prior = new BirthPrior(cadenceS ?? USUAL_CADENCE_S);
    let rarity = 0;
    let hasEmitted = false;
    let pushed = 0;
    let usable = 0;
    let burst: Burst = { frames: 0, lastTime: -Infinity, isOver: false };

    const trackOf = (particle: number): Track => {
      let track = tracks.get(particle);
      if (!track) {
        track = { particle, evidence: new TrackEvidence(), pieces: new TrackPieces(cuts.get(particle) ?? 0) };
        tracks.set(particle, track);
      }
      return track;
    };

    const accepts = (evidence: TrackEvidence, row: number, frame: HeldFrame): boolean => {
      if (evidence.accepted && rule.window > 0) return !evidence.falls(rule, usable, rarity);
      const surplus = evidence.surplus(rule, cautionShare(frame.burst), rarity);
      const penalty = rule.inertia * ACCEPT.neighbour * cautionShare(frame.burst);
      return surplus >= penalty || (surplus >= 0 && !hasNeighbour(row, frame, neighbourPx));
    };

    const emitOldest = (): void => {
      const [frame] = held.splice(0, 1);
      const { time, objects, owners } = frame;
      const kept = new Int32Array(owners.length);
      const [particle, confidence] = [new Float64Array(owners.length), new Float64Array(owners.length)];
      let count = 0;
      for (let i = 0; i < owners.length; i++) {
        const { evidence, pieces } = owners[i];
        const wasAccepted = evidence.accepted;
        // A filled row is no evidence, and shares the verdict on the sighting before it.
        if (!objects?.filled[i]) evidence.settle(accepts(evidence, i, frame), rule);
        if (evidence.accepted) {
          const logOdds = evidence.pooled(time, rule);
          prior.add(logOdds - rule.threshold, hasEmitted && !wasAccepted);
          confidence[count] = logistic(logOdds);
          particle[count] = pieces.keep(owners[i].particle, time, rule.window / 3);
          kept[count++] = i;
        } else pieces.drop();
      }
      const values = { confidence: confidence.subarray(0, count) };
      emit(objects?.select(kept.subarray(0, count), { particle: particle.subarray(0, count), values }));
      hasEmitted ||= count > 0;
      rarity = prior.rarity;
      tracks.forEach(({ evidence, pieces }, particle) => {
        // Unusable frames do not count, so a verdict holds across a break.
        const awaited = (evidence.accepted ? 2 : 1) * rule.lookahead;
        if (evidence.latestTime > time || usable - 1 - evidence.latestFrame <= awaited) return;
        tracks.delete(particle);
        if (pieces.cuts > 0) cuts.set(particle, pieces.cuts);
      });
    };

    return {
      push({ time, inputs }) {
        const objects = inputs?.tracks;
        const owners: Track[] = [];
        for (let i = 0; objects && i < objects.count; i++) owners.push(trackOf(objects.particle[i]));
        if (objects) addSightings(objects, owners, time, usable, rule);
        if (inputs) {
          usable++;
          if (burst.isOver) burst = { frames: 0, lastTime: time, isOver: false };
          burst.frames++;
          burst.lastTime = time;
        }
        held.push({ time, objects, owners, burst });
        const next = frames[++pushed]?.time ?? Infinity;
        burst.isOver = missedFrames(burst.lastTime, next) > 1;
        while (held.length > 0 && next > held[0].time + rule.lookahead) emitOldest();
      },
      finish() {
        while (held.length > 0) emitOldest();
      },
    };
  },
});
