import type { DetectedObject } from '../model/objects.js';
import { createImage, createMask, type Grid, type Image, type Mask } from '../model/raster.js';
import type { FrameInfo, Signal } from '../model/signal.js';
import type { Calibration, Diagnostic, FrameContext, FrameStage, Inputs, Ports } from '../plugin/stage.js';
import type { BufferPool } from './buffer-pool.js';
import type { GraphNode, InputNode, StageNode } from './graph.js';
import { callStage, checkOutput, isAbsent, type Absent, type Value } from './values.js';

/** Where the core gets pixels from. */
export interface FrameSource {
  /** Fills `into` with one frame of one series, or says why that frame is unusable. */
  read(
    source: number,
    signal: Signal,
    frame: number,
    into: Image,
    warn: (message: string) => void,
  ): Promise<Absent | undefined>;
  countValid(image: Image): number;
  /** The frame and its file, for messages. */
  describe(frame: number): string;
  close(): void;
}

/** By node key. */
export type Calibrations = Readonly<Record<number, Calibration>>;

/** What stages said about a frame besides their outputs, by node key. */
export interface FrameNotes {
  readonly recorded: Record<number, Record<string, number>>;
  readonly warnings: [key: number, message: string][];
  /** By node key, or by the name of a step of the host's. */
  readonly milliseconds: Record<string, number>;
}

export interface Reasons {
  readonly rejected: { object: DetectedObject; reason: string }[];
  readonly plots: Diagnostic[];
}

export interface FrameResources {
  readonly source: FrameSource;
  readonly buffers: BufferPool;
  calibrations: Calibrations;
}

/** The per-frame nodes' values in one frame, each computed when first asked for. */
export class FrameEvaluation {
  readonly notes: FrameNotes = { recorded: {}, warnings: [], milliseconds: {} };
  /** Filled only when explaining. */
  readonly reasons = new Map<GraphNode, Reasons>();
  private readonly values = new Map<GraphNode, Value | Absent>();
  private readonly borrowed = new Set<ArrayBufferLike>();

  constructor(
    private readonly resources: FrameResources,
    readonly frame: FrameInfo,
    private readonly explaining = false,
  ) {}

  async valueOf(node: GraphNode): Promise<Value | Absent> {
    let value = this.values.get(node);
    if (!value) {
      value = node.stage === null ? await this.read(node) : await this.run(node);
      this.values.set(node, value);
    }
    return value;
  }

  /** A stage's inputs, wrapped, since a port may be named anything. */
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
    const reasons: Reasons = { rejected: [], plots: [] };
    if (this.explaining) this.reasons.set(node, reasons);
    const context: FrameContext = {
      ...node.context,
      frame: this.frame,
      explaining: this.explaining,
      warn: (message) => this.warn(node, message),
      newImage: () => this.newImage(node.grid),
      newMask: () => this.newMask(node.grid),
      record: (column, value) => void ((this.notes.recorded[node.key] ??= {})[column] = value),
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

  /** A raster's bytes in a pooled buffer, for sending to another thread; a stage's own array is copied. */
  pooledBytes({ data }: Image | Mask): ArrayBuffer {
    if (this.borrowed.has(data.buffer) && data.byteLength === data.buffer.byteLength)
      return data.buffer as ArrayBuffer;
    const copy = this.borrow(data.byteLength);
    new Uint8Array(copy).set(new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
    return copy;
  }

  /** Returns the frame's buffers to the pool, but for those that are leaving the thread. */
  release(leaving: readonly ArrayBuffer[] = []): void {
    for (const buffer of leaving) this.borrowed.delete(buffer);
    for (const buffer of this.borrowed) this.resources.buffers.give(buffer as ArrayBuffer);
    this.borrowed.clear();
    this.values.clear();
  }

  private async read(node: InputNode): Promise<Image | Absent> {
    const started = performance.now();
    const image = this.newImage(node.grid);
    const warn = (message: string): void => this.warn(node, message);
    const absent = await this.resources.source.read(node.source, node.signal, this.frame.index, image, warn);
    this.addTime('read', started);
    return absent ?? image;
  }

  private async run(node: StageNode): Promise<Value | Absent> {
    const given = await this.inputsOf(node);
    if (isAbsent(given)) return given;
    const stage = node.stage as FrameStage;
    const calibration = stage.setup ? this.resources.calibrations[(node.repeats ?? node).key] : {};
    if (!calibration) return { status: 'skipped', note: `${node.id}: no frame served to set it up` };
    const outcome = this.call(
      node,
      (context) => stage.run(given.inputs, { ...context, calibration }),
      (value) => checkOutput(node, value),
    );
    return isAbsent(outcome) ? outcome : outcome.result;
  }

  private warn({ key }: GraphNode, message: string): void {
    const known = this.notes.warnings.some((warning) => warning[0] === key && warning[1] === message);
    if (!known) this.notes.warnings.push([key, message]);
  }

  private newImage({ width, height }: Grid): Image {
    return createImage(width, height, new Float32Array(this.borrow(4 * width * height)));
  }

  private newMask({ width, height }: Grid): Mask {
    return createMask(width, height, new Uint8Array(this.borrow(width * height)));
  }

  private borrow(bytes: number): ArrayBuffer {
    const buffer = this.resources.buffers.take(bytes);
    this.borrowed.add(buffer);
    return buffer;
  }
}
