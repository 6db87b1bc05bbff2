import type { Injected, Trial } from '@mbptrack/simulator';
import type { JudgedObject, RecoveryTally } from '@mbptrack/analysis';
import { columnIndices, fromStored, type FinishedFrame, type Grid, type Position } from '@mbptrack/core';
import { type Control, planJob, type Job, inSession, type Session, Assembler } from '@mbptrack/runner';
import { measuresIn } from './real-sample.js';
import { within } from './survey.js';

/** The pixels that a pipeline masks change slowly, and are looked up again after this many frames. */
const MASK_FRAMES = 60;
/** A detection is near an edge if the search does not cover these offsets from it, in pixels. */
const EDGE_PROBES = [-4, 4].flatMap((dx) => [-4, 4].map((dy) => [dx, dy]));

/** One pipeline's tally, and the objects that it found without artificial points, by frame. */
export interface Tested {
  readonly tally: RecoveryTally;
  readonly real: ReadonlyMap<number, readonly JudgedObject[]>;
}

/** Scores one pipeline's frames against the points in them. */
class Scorer {
  private readonly assembler: Assembler;
  private readonly grid: Grid;
  private prepared: { readonly frame: number; readonly data: Float32Array } | undefined;

  constructor(
    { job, plan, resources }: Session,
    pipelineIndex: number,
    private readonly tested: Tested,
  ) {
    this.assembler = new Assembler(job, plan.pipelines[pipelineIndex], pipelineIndex, resources);
    this.grid = plan.pipelines[pipelineIndex].result.grid;
  }

  async add(finished: FinishedFrame, points: readonly Injected[] | undefined): Promise<void> {
    const { assembler } = this;
    const {
      frame,
      tick: timeStep,
      status,
      detections,
      rows,
      shift = { x: 0, y: 0 },
    } = await assembler.assemble(finished);
    if (status !== 'ok' || !points) return;
    if (!this.prepared || frame >= this.prepared.frame + MASK_FRAMES)
      this.prepared = { frame, data: await assembler.withImages(finished, ([image]) => image.data.slice()) };
    const [steadyX, steadyY] = columnIndices(assembler.columns, 'x_steady', 'y_steady');
    const measuresOf = measuresIn(assembler.columns);
    const found = detections.map(({ particle, x, y, polarity, filled }, i) => ({
      ...{ particle, polarity, filled, x: x + shift.x, y: y + shift.y },
      steady: { x: Number(rows[i][steadyX] ?? x), y: Number(rows[i][steadyY] ?? y) },
      measures: measuresOf(rows[i]),
      nearEdge: !EDGE_PROBES.every(([dx, dy]) => this.isSearched({ x: x + dx, y: y + dy })),
    }));
    const searched = points.filter(({ x, y }) => this.isSearched({ x: x - shift.x, y: y - shift.y }));
    this.tested.tally.add(timeStep, searched, found, this.tested.real.get(frame) ?? []);
  }

  /** A point that the pipeline crops or masks away counts no more than that area does. */
  private isSearched(position: Position): boolean {
    const { width, height } = this.grid;
    const onGrid = fromStored(this.grid, position.x, position.y);
    const [x, y] = [Math.round(onGrid.x), Math.round(onGrid.y)];
    return x >= 0 && y >= 0 && x < width && y < height && !Number.isNaN(this.prepared?.data[y * width + x]);
  }
}

/** Runs the job's pipelines on frames with artificial points. `tested` is parallel to them. */
export async function runTrial(
  job: Job,
  { range, points }: Trial,
  channelHeights: Readonly<Record<string, number>>,
  tested: readonly Tested[],
  control: Control,
): Promise<void> {
  const start = job.plan.frames[0].index;
  const byFrame = new Map([...points].map(([offset, laid]) => [start + offset, laid]));
  const planned = await planJob({ ...within(job, range), injection: { byFrame, channelHeights } });
  await inSession(planned, control, async (session) => {
    const scorers = tested.map((one, pipelineIndex) => new Scorer(session, pipelineIndex, one));
    await session.pass({
      async onFrame(finished) {
        for (const scorer of scorers) await scorer.add(finished, byFrame.get(finished.frame.index));
      },
    });
  });
  for (const { tally } of tested) tally.endPass();
}
