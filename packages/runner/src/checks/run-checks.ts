import {
  isSequence,
  FrameEvaluation,
  imagesOf,
  isAbsent,
  isTable,
  surveySample,
  withFeeders,
  type Absent,
  type DetectedObject,
  type FinishedFrame,
  type FrameResources,
  type GraphNode,
  type PipelinePlan,
  type Message,
  type Image,
  type ObjectTable,
} from '@mbptrack/core';
import { DATA_CHECKS, judgeSeries, type CheckedData, type MeasuredFrame } from '@mbptrack/stages';
import type { Watched } from '../job/frame-source.js';
import type { Job } from '../job/job.js';
import type { Check, CheckedRun } from './check.js';
import { emptyResult } from './empty-result.js';
import { foreshortening } from './foreshortening.js';
import { saturation } from './saturation.js';
import { unusableFrames } from './unusable-frames.js';

/** What a stage whose output is `motion` handles, unless it says otherwise. */
const MOTION_CODES = ['image-motion', 'pointing-changes'];

/** The codes of the warnings whose cause a stage that bears on the result removes. */
function handledCodes({ pipeline: { result, images, motion }, used }: CheckedRun): Set<string> {
  const frames = used.map(({ frame }) => frame);
  return new Set(
    withFeeders([result, ...images, ...(motion ? [motion] : [])]).flatMap((node) => {
      if (!node.stage) return [];
      const { output, handles = output === 'motion' ? MOTION_CODES : [] } = node.stage;
      return typeof handles === 'function' ? handles(node.context.params, frames) : handles;
    }),
  );
}

/** Runs the checks that lie beside the stages. */
const dataChecks: Check = async (run) => {
  const { images, result } = run.pipeline;
  const { scaleKm, cadenceS, assumed } = result.context;
  const data: CheckedData = {
    ...{ scaleKm, cadenceS, assumed, used: run.used, typical: run.typical },
    grid: images[0].grid,
    signals: images.map(({ signal }) => signal),
    frameCount: run.job.plan.frames.length,
    hasTracks: isSequence(result) && Boolean(run.totals.get(result)),
    handled: handledCodes(run),
    withImage: (frame, use) =>
      run.withValue(images[0], frame, (value) => void (isAbsent(value) || use(value as Image))),
  };
  const warnings = [];
  for (const check of DATA_CHECKS) warnings.push(...(await check(data)));
  return warnings.filter(({ code }) => !data.handled.has(code));
};

const CHECKS: readonly Check[] = [unusableFrames, dataChecks, saturation, foreshortening, emptyResult];
const WITHOUT_PIXELS: readonly Check[] = [unusableFrames, emptyResult];

const UNWATCHED: Watched = { light: NaN, detail: NaN, fineness: NaN, noiseOnly: 0, peak: NaN };

/** Keeps a few numbers of each of a pipeline's frames, and at the end asks every check about them. */
export class RunChecks {
  private readonly unusable: CheckedRun['unusable'][number][] = [];
  private readonly watched: MeasuredFrame[] = [];
  private readonly totals = new Map<GraphNode, number>();
  private readonly saturated: CheckedRun['saturated'] = { frames: [], count: 0, total: 0 };
  private particles: Float64Array = new Float64Array();
  private readonly input: GraphNode | undefined;

  constructor(
    private readonly job: Job,
    private readonly pipeline: PipelinePlan,
    private readonly pipelineIndex: number,
  ) {
    const nodes = withFeeders([pipeline.result, ...pipeline.images]);
    this.input = nodes.find((node) => !node.stage && node.source === 0);
  }

  add(finished: FinishedFrame): void {
    const { frame, values, record } = finished;
    const outcomes = [values.table(this.pipeline.result), record.measured[this.pipelineIndex]];
    const absent = outcomes.find(isAbsent) as Absent | undefined;
    if (absent) return void this.unusable.push({ ...absent, frame: frame.index });
    const measures = this.input && record.recorded[this.input.key];
    const continued = this.continuedShare(outcomes[0] as ObjectTable);
    this.watched.push({ ...UNWATCHED, ...measures, frame, continued });
    for (const [node, value] of values.stored)
      if (isTable(value)) this.totals.set(node, (this.totals.get(node) ?? 0) + value.count);
    const measured = record.measured[this.pipelineIndex];
    if (!isAbsent(measured)) this.countSaturated(finished, measured.rows);
  }

  /** The share of the tracks measured in the frame before that are measured in this one. */
  private continuedShare({ particle, filled }: ObjectTable): number {
    const [before, now] = [this.particles, particle.slice()];
    let count = 0;
    for (let i = 0; i < now.length; i++) if (!filled[i]) now[count++] = now[i];
    this.particles = now.subarray(0, count).sort();
    let continued = 0;
    for (let i = 0, j = 0; i < before.length; i++) {
      while (j < count && now[j] < before[i]) j++;
      if (j < count && now[j] === before[i]) continued++;
    }
    return continued / before.length;
  }

  /** The detectors' objects are measured already, and a result's object shares its pixels with one of them. */
  private countSaturated({ frame, values }: FinishedFrame, tables: readonly Float64Array[]): void {
    const { saturated } = this;
    const { measurer, detectors, result } = this.pipeline;
    const { columns } = measurer;
    const column = columns.findIndex(({ name }) => name === 'saturated');
    saturated.total += (values.table(result) as ObjectTable).count;
    const hasClipped = (rows: Float64Array): boolean => {
      for (let at = column; at < rows.length; at += columns.length) if (rows[at]) return true;
      return false;
    };
    if (column < 0 || !tables.some(hasClipped)) return;
    const objectsOf = (node: GraphNode): DetectedObject[] => [values.get(node)].find(Array.isArray) ?? [];
    const clipped = new Set(
      detectors.flatMap((node, i) =>
        objectsOf(node)
          .filter((_, row) => tables[i][row * columns.length + column])
          .map(({ pixels }) => pixels),
      ),
    );
    const count = objectsOf(result).filter(({ pixels }) => clipped.has(pixels)).length;
    saturated.count += count;
    if (count > 0) saturated.frames.push(frame.index);
  }

  async warnings(resources: FrameResources): Promise<Message[]> {
    const { used, typical } = judgeSeries(this.watched, this.input?.signal.kind !== 'intensity', (count) =>
      surveySample(this.watched.length, count).map(({ from }) => from),
    );
    // A run on positions alone has no pixels to look at.
    const frame = this.job.positions ? undefined : typical;
    const evaluation = frame && new FrameEvaluation(resources, frame);
    try {
      const images = evaluation && (await imagesOf(evaluation, this.pipeline));
      const run: CheckedRun = {
        job: this.job,
        pipeline: this.pipeline,
        used,
        unusable: this.unusable,
        totals: this.totals,
        saturated: this.saturated,
        typical: frame && images && !isAbsent(images) ? { frame, images } : undefined,
        async withValue(node, wanted, use) {
          if (evaluation && wanted === frame) return use(await evaluation.valueOf(node));
          const other = new FrameEvaluation(resources, wanted);
          try {
            return use(await other.valueOf(node));
          } finally {
            other.release();
          }
        },
      };
      const warnings: Message[] = [];
      for (const check of this.job.positions ? WITHOUT_PIXELS : CHECKS) warnings.push(...(await check(run)));
      return warnings;
    } finally {
      evaluation?.release();
    }
  }
}
