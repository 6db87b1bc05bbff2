// The run's real objects in the tested frames, each with the chance that it is a true point.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import {
  FrameCursor,
  scoredRun,
  shiftsIn,
  Timeline,
  type Evidence,
  type FoundPoint,
} from '@mbptrack/analysis';
import type { JudgedObject, Measures, RealRow, Summary } from '@mbptrack/analysis';
import {
  columnIndices,
  UserError,
  type Cell,
  type Column,
  type DetectedObject,
  type Image,
  type StoredRun,
} from '@mbptrack/core';
import { median, PointIndex, robustSigma, sampleFrame } from '@mbptrack/kernels';
import { openStoredRun } from '@mbptrack/run-folder';
import { isReviewed, openTruth, REVIEWED_FILE, type ReviewedRegion } from '@mbptrack/runner';

/** Beyond this many rows, only some of the tracks are kept. */
const MOST_ROWS = 2e5;
const FEWEST_REVIEWED = 20;
/** The error of each source's log odds. The confidence is calibrated on the simulator, and not on the Sun. */
const ERRORS = { magnetogram: 0.4, confidence: 0.6, classifier: 0.8, none: 0 };
/** An object is magnetic if the field at its centre exceeds so many σ of the magnetogram. */
const MAGNETIC_SIGMAS = 3;
/** Chances are kept this far from 0 and 1, which are for what a reviewer has settled. */
const LEAST_CHANCE = 1e-3;

/** Reads the measures from a row of detections.csv. */
export function measuresIn(columns: readonly Column[]): (row: readonly Cell[]) => Measures {
  const peak = columns.find(({ name }) => name.startsWith('peak_'))?.name ?? '';
  const at = columnIndices(
    columns,
    'filled',
    'fwhm_px',
    peak,
    'major_axis_px',
    'minor_axis_px',
    'area_px',
    'confidence',
  );
  return (row) => {
    const [, fwhmPx, value, major, minor, areaPx, confidence] = at.map((column) =>
      row[at[0]] === 1 ? NaN : Number(row[column]),
    );
    return {
      fwhmPx,
      peak: peak === 'peak_contrast' ? value : Math.abs(value),
      axisRatio: major / minor,
      areaPx,
      confidence,
    };
  };
}

export interface RealObject extends FoundPoint {
  readonly particle: number;
  readonly measures: Measures;
}

/** Gives a run's objects frame by frame, where they lie in the frames' files. */
export function realObjects(run: StoredRun): FrameCursor<RealObject> {
  const [table, shifts] = [run.table('detections'), shiftsIn(run.table('frames'))];
  const measuresOf = measuresIn(table.columns);
  const at = columnIndices(table.columns, 'frame', 'particle', 'x', 'y');
  return new FrameCursor({
    *points() {
      for (const row of table.rows()) {
        const [frame, particle, x, y] = at.map((column) => Number(row[column]));
        const shift = shifts.get(frame) ?? { x: 0, y: 0 };
        yield {
          frame,
          particle,
          x: x + shift.x,
          y: y + shift.y,
          measures: measuresOf(row),
        };
      }
    },
  });
}

export interface Review {
  readonly falseShare: Evidence['falseShare'];
  /** Where the run's objects have been corrected by hand already. */
  readonly settled: readonly ReviewedRegion[];
}

/** The false share in a reviewed part. A revised run has lost its false objects there, so its original is scored. */
export async function reviewOf(run: StoredRun, given?: string): Promise<Review | undefined> {
  const original = run.record.revised?.from;
  const isKept = original !== undefined && existsSync(join(original, 'run.json'));
  const path = given ?? (isKept && run.record.files.includes(REVIEWED_FILE) ? run.directory : undefined);
  if (path === undefined) return undefined;
  const truth = await openTruth(path);
  const scored = scoredRun(isKept ? openStoredRun(original) : run);
  truth.checkFits(scored);
  const { points } = await truth.score(scored);
  const { found = 0, matched = 0 } = points ?? {};
  if (found < FEWEST_REVIEWED && given === undefined) return undefined;
  if (found < FEWEST_REVIEWED)
    throw new UserError(
      `${path} judges ${found} of the run's detections, and a false share needs ${FEWEST_REVIEWED}. Review a larger part, or leave out --reviewed.`,
    );
  // Rows of one track are not independent, so the draws are the objects of a frame.
  const draws = found / Math.sqrt(points?.frames ?? 1);
  const share = (found - matched + 0.5) / (found + 1);
  const error = Math.min(1.5, 1 / Math.sqrt(draws * share * (1 - share)));
  return { falseShare: { source: 'reviewed part', share, error }, settled: isKept ? truth.regions : [] };
}

/** What a frame shows besides the run's objects: the classifier's candidates, and a magnetogram channel. */
export interface Witnesses {
  readonly candidates?: readonly DetectedObject[];
  readonly magnetogram?: Image;
}

export class RealSample {
  private readonly rows: RealRow[] = [];
  private readonly latestChances = new Map<number, number>();
  private readonly timeSteps: number[] = [];
  private readonly stride: number;
  private readonly magnetic = { objects: 0, passed: 0, byChance: 0 };
  private source: keyof typeof ERRORS = 'none';

  /** `testedShare` is the number of frames that the trials will run, over the run's own. */
  constructor(
    run: StoredRun,
    testedShare: number,
    private readonly review?: Review,
  ) {
    this.stride = Math.ceil((testedShare * (run.summary as Summary).counts.detections) / MOST_ROWS);
  }

  add(timeStep: number, objects: readonly RealObject[], witnesses: Witnesses): JudgedObject[] {
    this.timeSteps.push(timeStep);
    const chanceOf = this.judgeOf(witnesses);
    return objects.map((object) => {
      const { particle, x, y, frame, measures } = object;
      if (particle % this.stride !== 0) return { particle, x, y };
      const judged = Math.min(Math.max(chanceOf(object), LEAST_CHANCE), 1 - LEAST_CHANCE);
      const isSettled = isReviewed(this.review?.settled ?? [], x, y, frame);
      // A row that fills a gap has no confidence of its own.
      const chance = isSettled ? 1 : judged || (this.latestChances.get(particle) ?? 1 - LEAST_CHANCE);
      this.latestChances.set(particle, chance);
      this.rows.push({ ...measures, chance });
      return { particle, x, y, chance };
    });
  }

  finish(cadenceS: number): Pick<Evidence, 'rows' | 'cadencesPerFrame' | 'falseShare'> {
    const { cadencesPerFrame } = new Timeline(this.timeSteps, cadenceS);
    const { objects, passed, byChance } = this.magnetic;
    const source = objects > 0 ? 'magnetogram' : this.source;
    // A false object lies on field as often as any pixel does.
    const share = objects > 0 ? Math.min(1, (objects - passed) / (objects - byChance)) : undefined;
    return {
      rows: this.rows,
      cadencesPerFrame,
      falseShare: this.review?.falseShare ?? { source, share, error: ERRORS[source] },
    };
  }

  private judgeOf({ candidates, magnetogram }: Witnesses): (object: RealObject) => number {
    if (magnetogram) {
      const { data, shape } = magnetogram;
      const sample = sampleFrame(data.length, shape[1], (at) => data[at]);
      const centre = median(sample);
      const limit = MAGNETIC_SIGMAS * robustSigma(sample, centre);
      const isMagnetic = (value: number): boolean => Math.abs(value - centre) > limit;
      const covered = sample.filter(isMagnetic).length / sample.length;
      return ({ x, y }) => {
        const value = data[Math.round(y) * shape[1] + Math.round(x)];
        if (!Number.isFinite(value)) return NaN;
        this.magnetic.objects++;
        this.magnetic.passed += Number(isMagnetic(value));
        this.magnetic.byChance += covered;
        return isMagnetic(value) ? 0.99 : 0;
      };
    }
    const index = candidates && new PointIndex(candidates, 1);
    return ({ x, y, measures }) => {
      const { confidence } = measures;
      if (!Number.isNaN(confidence)) this.source = 'confidence';
      if (this.source === 'confidence' || !index || !measures.areaPx) return confidence;
      this.source = 'classifier';
      const isRated = index.search(x, y, Math.max(3, Math.sqrt(measures.areaPx / Math.PI))) > 0;
      return isRated ? (candidates[index.found[0]].values?.confidence ?? 0) : 0;
    };
  }
}
