import { toNotice, type Message, type Notice, type Warn } from '../model/notice.js';
import { SHIFT_COLUMNS, type Position } from '../model/motion.js';
import type { DetectedObject } from '../model/objects.js';
import { fromStored, type Image } from '../model/raster.js';
import type { FrameInfo, Signal } from '../model/signal.js';
import type { Calibration, Diagnostic, FrameContext, FrameStage, Inputs, Ports } from '../plugin/stage.js';
import { withheldInputs, type WindowContext, type WindowStage } from '../plugin/window-stage.js';
import type { BufferPool } from './buffer-pool.js';
import { FrameBuffers } from './frame-buffers.js';
import type { GraphNode, InputNode, StageNode } from './graph.js';
import { NearbyFrames, type Upcoming, type MaybeDigest } from './nearby-frames.js';
import { callStage, checkOutput, isAbsent, type Absent, type Value } from './values.js';

/** Where the core gets pixels from. */
export interface FrameSource {
  /** Fills `into` with one frame of one series, or says why that frame is unusable. */
  read(source: number, signal: Signal, frame: number, into: Image, warn: Warn): Promise<Absent | undefined>;
  /** Cheap measures of a frame just read, which go into its record under the input's key. */
  watch?(node: InputNode, image: Image): Record<string, number> | undefined;
  countValid(image: Image): number;
  describe(frame: number): string;
  close(): void;
}

/** Holds each stage's calibration under the key of its node. */
export type Calibrations = Readonly<Record<number, Calibration>>;

/** What stages said about a frame besides their outputs, by node key. */
export interface FrameNotes {
  readonly recorded: Record<number, Record<string, number>>;
  readonly warnings: [key: number, notice: Notice][];
  /** The time spent is kept by node key, or by the name of one of the host's steps. */
  readonly milliseconds: Record<string, number>;
}

interface Reasons {
  readonly rejected: { object: DetectedObject; reason: string }[];
  readonly plots: Diagnostic[];
}

export interface FrameResources {
  readonly source: FrameSource;
  readonly buffers: BufferPool;
  calibrations: Calibrations;
  /** This cache is made when first needed. Clear it when the calibrations change. */
  nearby?: NearbyFrames<FrameEvaluation>;
}

/** How far stages have shifted a frame's pixels: add it to a position for the one in the frame's file. */
export function shiftAfter(moves: readonly StageNode[], { recorded }: FrameNotes): Position {
  const [x, y] = SHIFT_COLUMNS.map((name) =>
    moves.reduce((sum, { key }) => sum + (recorded[key]?.[name] ?? 0), 0),
  );
  return { x, y };
}

function bufferOf(value: Value | Absent): ArrayBufferLike | undefined {
  return 'shape' in value ? value.data.buffer : undefined;
}

/** The per-frame nodes' values in one frame, each computed when first asked for. */
export class FrameEvaluation {
  readonly notes: FrameNotes = { recorded: {}, warnings: [], milliseconds: {} };
  /** The reasons are gathered only while a frame is being explained. */
  readonly reasons = new Map<GraphNode, Reasons>();
  readonly buffers: FrameBuffers;
  private readonly values = new Map<GraphNode, Value | Absent>();
  private readonly digests = new Map<GraphNode, MaybeDigest>();
  private readonly unpaired = new Map<GraphNode, MaybeDigest>();
  private readonly done = new Set<unknown>();
  private pending = 0;
  /** So many of the pending calls only wait for other frames, and hold none of this one's images. */
  private waiting = 0;

  /** An evaluation that is made directly belongs to the caller, and keeps its values until `release`. */
  constructor(
    private readonly resources: FrameResources,
    readonly frame: FrameInfo,
    private readonly explaining = false,
    private readonly isShared = false,
  ) {
    this.buffers = new FrameBuffers(resources.buffers);
  }

  /** Opens the next of consecutive frames, with what the window stages of earlier frames have computed for it. */
  static inTurn(resources: FrameResources, frame: FrameInfo, upcoming?: Upcoming): FrameEvaluation {
    const nearby = FrameEvaluation.nearbyOf(resources);
    nearby.focusOn(frame.index, upcoming);
    return nearby.at(frame);
  }

  private static nearbyOf(resources: FrameResources): NearbyFrames<FrameEvaluation> {
    return (resources.nearby ??= new NearbyFrames(
      (frame) => new FrameEvaluation(resources, frame, false, true),
    ));
  }

  get busy(): boolean {
    return this.pending > this.waiting;
  }

  get heldBytes(): number {
    return [...this.heldBuffers()].reduce((sum, { byteLength }) => sum + byteLength, 0);
  }

  valueOf(node: GraphNode): Promise<Value | Absent> {
    return this.once(this.values, node, async () => {
      const value = node.stage === null ? await this.read(node) : await this.run(node);
      this.done.add(node);
      return value;
    });
  }

  /** What a window stage lets other frames see of this one. */
  digestOf(node: StageNode): Promise<MaybeDigest> {
    return this.once(this.digests, node, () =>
      (node.stage as WindowStage).pair ? this.pair(node) : this.digest(node),
    );
  }

  /** The digest of a stage that pairs, before it is paired. */
  unpairedOf(node: StageNode): Promise<MaybeDigest> {
    return this.once(this.unpaired, node, () => this.digest(node));
  }

  /** Returns a stage's inputs in a wrapper, since a port may have any name. */
  async inputsOf(node: StageNode): Promise<{ inputs: Inputs<Ports> } | Absent> {
    const inputs: Record<string, Value> = {};
    for (const [port, feeder] of node.ports) {
      const value = await this.valueOf(feeder);
      if (isAbsent(value)) return value;
      inputs[port] = value;
    }
    return { inputs: inputs as Inputs<Ports> };
  }

  /** Calls one of a stage's functions with this frame's context, and checks the result unless it skips the frame. */
  call<Result>(
    node: StageNode,
    work: (context: FrameContext) => Result,
    check?: (result: Result) => void,
  ): { result: Result } | Absent {
    let skipped: Absent | undefined;
    const reasons: Reasons = this.reasons.get(node) ?? { rejected: [], plots: [] };
    if (this.explaining) this.reasons.set(node, reasons);
    const context: FrameContext = {
      ...node.context,
      frame: this.frame,
      fromFile: (x, y) => {
        const shift = shiftAfter(node.ports[0][1].moves, this.notes);
        return fromStored(node.context.grid, x - shift.x, y - shift.y);
      },
      explaining: this.explaining,
      warn: (message) => this.warn(node, message),
      newImage: () => this.buffers.newImage(node.grid),
      newMask: () => this.buffers.newMask(node.grid),
      record: (column, value) => this.record(node, column, value),
      skip: (reason) => void (skipped = { status: 'skipped', note: `${node.id}: ${reason}` }),
      reject: (object, reason) => void (this.explaining && reasons.rejected.push({ object, reason })),
      plot: (diagnostic) => void reasons.plots.push(diagnostic),
    };
    const started = performance.now();
    const result = callStage(
      node,
      () => `on ${this.resources.source.describe(this.frame.index)}`,
      () => {
        const value = work(context);
        if (!skipped) check?.(value);
        return value;
      },
    );
    this.addTime(node.key, started);
    return skipped ?? { result };
  }

  addTime(step: number | string, started: number): void {
    this.notes.milliseconds[step] = (this.notes.milliseconds[step] ?? 0) + performance.now() - started;
  }

  /**
   * The notes of the nodes that `wanted` needed in this frame. Another frame's window may have asked for
   * more, which would make the notes depend on where a worker's run of frames began.
   */
  takeNotes(wanted: readonly GraphNode[]): FrameNotes {
    const needed = new Set(wanted);
    for (const node of needed) {
      for (const [, feeder] of node.stage ? node.ports : []) {
        needed.add(feeder);
        if (isAbsent(this.values.get(feeder) ?? {})) break;
      }
    }
    const keys = new Set([...needed].map(({ key }) => key));
    const { recorded, warnings, milliseconds } = this.notes;
    return {
      recorded: Object.fromEntries(Object.entries(recorded).filter(([key]) => keys.has(Number(key)))),
      warnings: warnings.filter(([key]) => keys.has(key)).sort(([a], [b]) => a - b),
      milliseconds,
    };
  }

  /** Returns the frame's buffers to the pool, but for those that are leaving the thread. */
  release(leaving: readonly ArrayBuffer[] = []): void {
    this.buffers.disown(leaving);
    this.dropValues('all');
  }

  /** A spent value has been used by all that it feeds. Motions and absences are small, and stay. */
  dropValues(which: 'spent' | 'all'): void {
    for (const [node, value] of this.values) {
      if (isAbsent(value) || node.stage?.output === 'motion') continue;
      if (which === 'all' || [...node.users].every((user) => this.done.has(user))) this.values.delete(node);
    }
    this.buffers.giveBack(this.heldBuffers());
  }

  hasDigest(node: StageNode): boolean {
    return this.digests.has(node);
  }

  dropDigest(node: StageNode): void {
    this.digests.delete(node);
  }

  dropMotions(): void {
    for (const [node, value] of this.values) if ('step' in value) this.values.delete(node);
  }

  /** Drops the unpaired digest of one stage, or those of all stages. */
  dropUnpaired(node?: StageNode): void {
    for (const [known, given] of this.unpaired)
      if (known === (node ?? known) && !isAbsent(given)) this.unpaired.delete(known);
  }

  private heldBuffers(): Set<ArrayBufferLike> {
    return new Set([...this.values.values()].flatMap((value) => bufferOf(value) ?? []));
  }

  private async once<Result>(
    known: Map<GraphNode, Result>,
    node: GraphNode,
    make: () => Promise<Result>,
  ): Promise<Result> {
    if (known.has(node)) return known.get(node) as Result;
    this.pending++;
    try {
      const result = await make();
      known.set(node, result);
      return result;
    } finally {
      this.pending--;
    }
  }

  private async read(node: InputNode): Promise<Image | Absent> {
    const started = performance.now();
    const image = this.buffers.newImage(node.grid);
    const warn = (message: Message): void => this.warn(node, message);
    const absent = await this.resources.source.read(node.source, node.signal, this.frame.index, image, warn);
    const watched = absent ? undefined : this.resources.source.watch?.(node, image);
    if (watched) this.notes.recorded[node.key] = watched;
    this.addTime('read', started);
    return absent ?? image;
  }

  /** Gathers what `digest` and `run` both need: the inputs, unless they are given, and the calibration. */
  private async argumentsOf(
    node: StageNode,
    inputs?: Inputs<Ports>,
  ): Promise<{ inputs: Inputs<Ports>; calibration: Calibration } | Absent> {
    const given = inputs ? { inputs } : await this.inputsOf(node);
    if (isAbsent(given)) return given;
    const { setup } = node.stage as FrameStage;
    const calibration = setup ? this.resources.calibrations[(node.repeats ?? node).key] : {};
    return calibration
      ? { ...given, calibration }
      : { status: 'skipped', note: `${node.id}: no frame served to set it up` };
  }

  private async digest(node: StageNode): Promise<MaybeDigest> {
    const given = await this.argumentsOf(node);
    if (isAbsent(given)) return given;
    const stage = node.stage as WindowStage;
    if (stage.needsInputs === false) this.done.add(node);
    return this.asDigest(node, (context) =>
      stage.digest
        ? stage.digest(given.inputs, { ...context, calibration: given.calibration })
        : given.inputs,
    );
  }

  private async pair(node: StageNode): Promise<MaybeDigest> {
    const current = await this.unpairedOf(node);
    if (isAbsent(current)) return current;
    const previous = await FrameEvaluation.nearbyOf(this.resources).previousOf(node, this.frame);
    return this.asDigest(node, (context) =>
      (node.stage as WindowStage).pair?.(current.digest, previous, context),
    );
  }

  private asDigest(node: StageNode, make: (context: FrameContext) => unknown): MaybeDigest {
    const outcome = this.buffers.withTemporaries(() => this.call(node, make));
    return isAbsent(outcome) ? outcome : { digest: outcome.result };
  }

  private async windowOf(node: StageNode): Promise<Pick<WindowContext, 'digest' | 'neighbours'> | Absent> {
    const nearby = FrameEvaluation.nearbyOf(this.resources);
    if (!this.isShared) nearby.focusOn(this.frame.index);
    const { waiting, buffers } = this;
    const holdsNothing = buffers.isEmpty;
    const current = await this.digestOf(node);
    if (isAbsent(current)) return current;
    if (holdsNothing) this.waiting = this.pending;
    const neighbours = await nearby.neighboursOf(node, this.frame).finally(() => (this.waiting = waiting));
    return { digest: current.digest, neighbours };
  }

  private async run(node: StageNode): Promise<Value | Absent> {
    const { stage } = node;
    const window = node.window ? await this.windowOf(node) : {};
    if (isAbsent(window)) return window;
    const isWithheld = stage.kind === 'window' && stage.needsInputs === false;
    const given = await this.argumentsOf(node, isWithheld ? withheldInputs(stage) : undefined);
    if (isAbsent(given)) return given;
    const outcome = this.call(
      node,
      (context) =>
        (stage as FrameStage).run(given.inputs, { ...context, ...window, calibration: given.calibration }),
      (value) => checkOutput(node, value),
    );
    return isAbsent(outcome) ? outcome : outcome.result;
  }

  private record(node: StageNode, column: string, value: number): void {
    (this.notes.recorded[node.key] ??= {})[column] = value;
    const { frameColumns = [] } = node.stage as FrameStage;
    if (node.origin === null || [...SHIFT_COLUMNS, ...frameColumns.map(({ name }) => name)].includes(column))
      return;
    const message = `It records "${column}", which is not among its "frameColumns", so frames.csv lacks the value. Declare that column, or correct the name.`;
    this.warn(node, { code: 'undeclared-frame-column', message });
  }

  private warn({ key }: GraphNode, message: Message): void {
    const notice = toNotice(message);
    const known = this.notes.warnings.some(
      (other) => other[0] === key && other[1].message === notice.message,
    );
    if (!known) this.notes.warnings.push([key, notice]);
  }
}
