import {
  BufferPool,
  buildPlan,
  calibrate,
  emptyGraph,
  FrameEvaluation,
  FrameWorker,
  InlinePool,
  NearbyFrames,
  type FramePixels,
  type FrameResources,
  type Graph,
  type LoadedPipeline,
  type Plan,
  type PlanSpec,
  type Replies,
  type Tasks,
} from '@mbptrack/core';
import type { FrameOfSignal } from '@mbptrack/report';
import { createMeasurer } from '@mbptrack/stages';
import { RunImages, framePixels, inputOf } from '@mbptrack/runner';
import { Memory, RememberingEvaluation } from './remembering-evaluation.js';
import { Turns } from './turns.js';

const SLOW_PIXELS = 1.3e6;

/** A set-up may survey the whole series, so each of its tasks takes its own turn. */
class TurnTakingPool extends InlinePool {
  constructor(
    worker: FrameWorker,
    private readonly take: <Result>(work: () => Promise<Result>) => Promise<Result>,
  ) {
    super(worker);
  }

  override run<Kind extends keyof Tasks>(kind: Kind, task: Tasks[Kind]): Promise<Replies[Kind]> {
    return this.take(() => super.run(kind, task));
  }
}

/**
 * Takes a stored run's frames through its stages, in any order and with any parameters. All its plans are
 * built in one graph, so what a change does not affect is the same node, and is remembered.
 */
export class FrameWork {
  readonly turns = new Turns();
  readonly memory: Memory;
  /** The run as it was made, on this graph. */
  readonly original: RunImages;
  private readonly graph: Graph;
  private readonly points: PlanSpec['points'];

  constructor(images: RunImages, memoryShare: number) {
    const { job, registry } = images;
    this.memory = new Memory(memoryShare);
    this.points = { ...job.plan.points };
    this.graph = emptyGraph({ ...job.plan, points: this.points }, registry);
    // The same pipeline gives the same keys, so the calibrations fit.
    const plan = buildPlan(job.plan, registry, createMeasurer, this.graph);
    const resources: FrameResources = { ...images.resources, buffers: new BufferPool() };
    resources.nearby = new NearbyFrames<FrameEvaluation>(
      (frame) => new RememberingEvaluation(this.memory, resources, frame, true),
    );
    this.original = new RunImages(images.directory, { job, plan, registry, resources });
  }

  /** Lends an evaluation, in its turn. One that is `explaining` runs every stage anew, to hear its reasons. */
  inFrame<Result>(
    frame: number,
    { signal, explaining }: { readonly signal?: AbortSignal; readonly explaining?: boolean },
    use: (evaluation: FrameEvaluation) => Promise<Result>,
  ): Promise<Result> {
    return this.turns.take(async () => {
      const { resources } = this.original;
      const evaluation = explaining
        ? new FrameEvaluation(resources, this.original.frameInfo(frame), true)
        : new RememberingEvaluation(this.memory, resources, this.original.frameInfo(frame));
      this.memory.signal = signal;
      try {
        return await use(evaluation);
      } finally {
        this.memory.signal = undefined;
        evaluation.release();
      }
    }, signal);
  }

  /** Whether a large frame is worth showing as read, while the stages that prepare it are still to run. */
  isSlow({ frame, signal }: FrameOfSignal): boolean {
    const node = this.original.pipeline.images[signal];
    const isLarge = node.grid.width * node.grid.height > SLOW_PIXELS;
    return (
      isLarge &&
      node.stage !== null &&
      node.moves.length === 0 &&
      !this.memory.has(node, this.original.frameInfo(frame))
    );
  }

  /** The images stay valid, since remembered values never go back to the pool. */
  pixels({ frame, signal, asRead }: FrameOfSignal, abort?: AbortSignal): Promise<FramePixels | null> {
    const node = this.original.pipeline.images[signal];
    return this.inFrame(frame, { signal: abort }, (evaluation) =>
      framePixels(evaluation, asRead ? inputOf(node) : node),
    );
  }

  /** Plans the run with other parameters, and sets up the stages that they affect. */
  async planWith({ pipeline, points }: LoadedPipeline, signal?: AbortSignal): Promise<Plan> {
    const { job, registry, resources } = this.original;
    Object.assign(this.points, points);
    const plan = buildPlan({ ...job.plan, pipelines: [pipeline] }, registry, createMeasurer, this.graph);
    const pool = new TurnTakingPool(new FrameWorker(plan, resources.source), (work) =>
      this.turns.take(work, signal),
    );
    const { calibrations } = await calibrate(plan, pool, {
      calibrations: resources.calibrations,
      warnings: [],
    });
    resources.calibrations = { ...calibrations, ...resources.calibrations };
    return plan;
  }
}
