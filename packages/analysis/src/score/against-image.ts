import { UserError, type DetectedObject } from '@mbptrack/core';
import type { MaskScore, Score } from '../model/comparison.js';
import { framesToScore } from './against-points.js';
import { connectedObjects, isNearLabel, labelledObjects, type Plane } from './planes.js';
import { PointScorer } from './point-scorer.js';
import { FrameCursor, ratio, type Restriction, type ScoredRun } from './scored-run.js';

/** A mask or a label image for each of some frames. 0 and NaN are background. */
export interface TruthImage {
  readonly width: number;
  readonly height: number;
  readonly frames: readonly number[];
  plane(frame: number): ArrayLike<number> | Promise<ArrayLike<number>>;
}

/** A value that is an identity has one piece a frame, or two. One that is a class, such as a polarity, has many. */
const MOST_PIECES_PER_IDENTITY = 2;

class Tally {
  objects = 0;
  near = 0;
  pixels = 0;
  sharedPixels = 0;

  constructor(private readonly region: NonNullable<Restriction['region']> = () => true) {}

  add(objects: readonly DetectedObject[], other: Plane, frame: number): void {
    const { width, data } = other;
    for (const { pixels, x, y } of objects) {
      for (const pixel of pixels) {
        if (!this.region(pixel % width, Math.floor(pixel / width), frame)) continue;
        this.pixels++;
        if (data[pixel]) this.sharedPixels++;
      }
      if (!this.region(x, y, frame)) continue;
      this.objects++;
      if (pixels.some((pixel) => isNearLabel(other, pixel % width, Math.floor(pixel / width)))) this.near++;
    }
  }
}

function maskScore(frames: number, found: Tally, truth: Tally): MaskScore {
  const [precision, recall] = [ratio(found.near, found.objects), ratio(truth.near, truth.objects)];
  const harmonic = precision && recall ? (2 * precision * recall) / (precision + recall) : 0;
  return {
    frames,
    found: found.objects,
    truth: truth.objects,
    foundNearTruth: found.near,
    truthNearFound: truth.near,
    precision,
    recall,
    f1: found.objects + truth.objects > 0 ? harmonic : null,
    iou: ratio(found.sharedPixels, found.pixels + truth.pixels - found.sharedPixels),
  };
}

/** Scores against a mask. When its values are identities, their centroids are scored as points and tracks too. */
export async function scoreAgainstImage(
  run: ScoredRun,
  truth: TruthImage,
  only: Restriction = {},
): Promise<Score> {
  const { width, height } = run;
  if (truth.width !== width || truth.height !== height) {
    throw new UserError(
      `The truth image is ${truth.width} × ${truth.height} px, but the run's frames are ${width} × ${height}. ` +
        'Give one on the grid of the input files.',
    );
  }
  const frames = framesToScore(run, new Set(truth.frames), only);
  const [found, byPiece, byLabel] = [new Tally(only.region), new Tally(only.region), new Tally(only.region)];
  const scorer = new PointScorer(only.region);
  const cursor = new FrameCursor(run);
  const magnitudes = new Set<number>();
  let [pieceCount, labelCount] = [0, 0];
  try {
    for (const frame of frames) {
      const truePlane = { width, height, data: await truth.plane(frame) };
      const foundPlane = { width, height, data: run.labels(frame) };
      const [pieces, labelled] = [connectedObjects(truePlane), labelledObjects(truePlane)];
      found.add(labelledObjects(foundPlane), truePlane, frame);
      byPiece.add(pieces, foundPlane, frame);
      byLabel.add(labelled, foundPlane, frame);
      pieceCount += pieces.length;
      labelCount += labelled.length;
      for (const { label } of labelled) if (magnitudes.size < 2) magnitudes.add(Math.abs(label));
      const points = labelled.map(({ x, y, label, pixels }) => ({
        x,
        y,
        particle: label,
        area: pixels.length,
      }));
      scorer.add(frame, cursor.take(frame), points);
    }
  } finally {
    cursor.close();
  }
  const hasIdentities = magnitudes.size > 1 && pieceCount <= MOST_PIECES_PER_IDENTITY * labelCount;
  return {
    points: hasIdentities ? scorer.finish() : null,
    coverage: null,
    mask: maskScore(frames.length, found, hasIdentities ? byLabel : byPiece),
  };
}
