import { UserError } from '../errors.js';
import type { PointList } from '../plugin/parameters.js';
import type { Grid } from '../model/raster.js';
import type { StageEntry } from '../model/run-record.js';
import type { FrameInfo, Signal } from '../model/signal.js';
import type { Sampling } from '../model/units.js';
import { resolveParameters } from '../pipeline/parameter-values.js';
import type { Registry } from '../plugin/registry.js';
import type { Stage, StageContext } from '../plugin/stage.js';
import { halfWidthOf } from '../plugin/window-stage.js';
import { callStage } from './values.js';

interface NodeBase {
  /** The key is the node's index in the running order, and is the same on every thread. */
  readonly key: number;
  /** The id is the node's name in the first pipeline that uses it. */
  readonly id: string;
  readonly grid: Grid;
  readonly signal: Signal;
  /** The stages that have moved its pixels, in order. */
  readonly moves: readonly StageNode[];
  /** The node's value may depend on this many frames on each side. */
  readonly span: number;
  /** Where all frames are usable, its value depends on this many frames on each side. */
  readonly overlap: number;
  /** The stages that it feeds, and `host` when the run itself wants its value. */
  readonly users: Set<StageNode | 'host'>;
}

/** A window stage's half-width, and the frames that it ranges over. */
export interface Window {
  readonly series: readonly FrameInfo[];
  readonly frames: number;
  readonly usable: number;
}

export interface Setting {
  readonly plugins: readonly string[];
  /** This is the sampling of the stored frames, before any binning. */
  readonly sampling: Sampling;
  readonly assumed: StageContext['assumed'];
  /** The stage that measures the image's motion, on pixels that have been through these moves. */
  motionAfter(moves: readonly StageNode[]): StageNode | undefined;
}

export interface InputNode extends NodeBase {
  readonly stage: null;
  /** Which of the run's series it reads; 0 is the main one. */
  readonly source: number;
}

export interface StageNode extends NodeBase {
  readonly stage: Stage;
  /** The plugin file of an outside stage. */
  readonly origin: string | null;
  /** The connected ports, in the order that the stage declares them. */
  readonly ports: readonly (readonly [name: string, feeder: GraphNode])[];
  readonly context: Omit<StageContext, 'warn'>;
  /** A node that repeats a move on another image names that move, and shares its calibration. */
  readonly repeats?: StageNode;
  readonly window?: Window;
  /** This stage measures the image motion that the node is given. */
  readonly motion?: StageNode;
}

export type GraphNode = InputNode | StageNode;

export function preparedImageOf(node: GraphNode): GraphNode {
  return node.stage === null || node.stage.role === 'prepare' ? node : preparedImageOf(node.ports[0][1]);
}

/** The given nodes and all that feed them, in running order. */
export function withFeeders(nodes: readonly GraphNode[]): GraphNode[] {
  const found = new Set(nodes);
  for (const node of found) {
    if (!node.stage) continue;
    node.ports.forEach(([, feeder]) => found.add(feeder));
    if (node.motion) found.add(node.motion);
  }
  return [...found].sort((a, b) => a.key - b.key);
}

/** The stages of one or more pipelines. A stage that they share, feeders and parameters alike, stands once. */
export class Graph {
  readonly nodes: GraphNode[] = [];
  private readonly bySignature = new Map<string, GraphNode>();

  constructor(
    private readonly registry: Registry,
    private readonly storedGrid: Grid,
    private readonly points: Readonly<Record<string, PointList>>,
    private readonly frames: readonly FrameInfo[],
  ) {}

  input(source: number, signal: Signal): GraphNode {
    return this.intern([source, signal.kind, signal.unit], (key) => {
      return {
        key,
        id: signal.name,
        grid: this.storedGrid,
        signal,
        moves: [],
        span: 0,
        overlap: 0,
        users: new Set(),
        stage: null,
        source,
      };
    });
  }

  stageOf(id: string, { uses }: StageEntry, plugins: readonly string[]): Stage {
    const stage = this.registry.stages.get(uses, plugins);
    if (!stage) throw new UserError(`${id} uses "${uses}", an unknown stage. Load its plugin, or upgrade.`);
    return stage;
  }

  stage(id: string, entry: StageEntry, feeders: ReadonlyMap<string, GraphNode>, setting: Setting): GraphNode {
    const { sampling: stored, assumed } = setting;
    const stage = this.stageOf(id, entry, setting.plugins);
    const connected = Object.keys(stage.inputs).filter((port) => Object.hasOwn(entry.in, port));
    const given = connected.map((port) => feeders.get(entry.in[port]) as GraphNode);
    const { moves, grid } = given.reduce((most, node) =>
      node.moves.length > most.moves.length ? node : most,
    );
    const ports = connected.map((port, i) => [port, this.moved(given[i], moves, id)] as const);

    const kmPerPixel = stored.kmPerPixel * grid.bin;
    const params = resolveParameters(
      id,
      stage,
      entry.with,
      { ...stored, kmPerPixel },
      (path) => this.points[path],
    );
    const follows = stage.kind === 'sequence' || (stage.kind === 'window' && stage.followsMotion);
    const motion = follows && stage.output !== 'motion' ? setting.motionAfter(moves) : undefined;
    const wiring = ports.map(([port, { key }]) => [port, key]);
    const origin = this.registry.originOf(stage);
    const signature = [stage.name, origin, { ...params }, kmPerPixel, stored.cadenceS, wiring, motion?.key];
    for (const [name, { type }] of Object.entries(stage.parameters)) {
      if (type !== 'points' || params[name] === undefined) continue;
      const points = this.points[String(params[name])];
      // A plugin is promised an array, whereas the built-in stages of a linked table only call `at`.
      params[name] = origin === null ? points : points && [...points];
    }
    return this.intern(signature, (key) => {
      const signals = Object.fromEntries(ports.map(([port, { signal }]) => [port, signal]));
      const [scaleKm, cadenceS] = [kmPerPixel, stored.cadenceS].map((value) =>
        Number.isNaN(value) ? null : value,
      );
      const context = { params, grid, scaleKm, cadenceS, assumed, signals };
      const regridded =
        stage.kind === 'frame' ? stage.regrid?.({ ...context, warn: () => undefined }) : undefined;
      const nodeMoves = [...moves];
      const { signal } = ports[0][1];
      const halfWidth =
        stage.kind === 'window'
          ? callStage(
              { id, origin },
              () => 'at its start',
              () => halfWidthOf(stage, context),
            )
          : undefined;
      const sources = [...ports.map(([, feeder]) => feeder), ...(motion ? [motion] : [])];
      const isPaired = stage.kind === 'window' && stage.pair !== undefined;
      const node: StageNode = {
        key,
        id,
        grid: regridded ?? grid,
        signal,
        moves: nodeMoves,
        stage,
        origin,
        ports,
        context,
        motion,
        window: halfWidth && { ...halfWidth, series: this.frames },
        span: (halfWidth?.frames ?? 0) * (isPaired ? 2 : 1) + Math.max(...sources.map(({ span }) => span)),
        overlap:
          (halfWidth?.usable ?? 0) + Number(isPaired) + Math.max(...sources.map(({ overlap }) => overlap)),
        users: new Set(),
      };
      if (regridded) nodeMoves.push(node);
      return node;
    });
  }

  /** Takes an image through the crops, binning and shifts that it lacks, so that its pixels line up. */
  moved(node: GraphNode, moves: readonly StageNode[], user: string): GraphNode {
    const isImage = node.stage === null || node.stage.output === 'image';
    if (node.moves.some((move, i) => move !== moves[i]) || (node.moves.length < moves.length && !isImage)) {
      throw new UserError(
        `${user} combines "${node.id}" with data that were cropped, binned or shifted in another way ` +
          `(by "${moves.at(-1)?.id}"). Feed both branches from the same prepared image.`,
      );
    }
    return moves.slice(node.moves.length).reduce<GraphNode>((image, move) => {
      const port = move.ports[0][0];
      if (image === move.ports[0][1]) return move;
      const context = { ...move.context, signals: { [port]: image.signal } };
      return this.intern(['repeat', move.key, image.key], (key) => {
        const { signal, span, overlap } = image;
        return {
          ...move,
          key,
          signal,
          span,
          overlap,
          users: new Set(),
          ports: [[port, image]],
          context,
          repeats: move,
        };
      });
    }, node);
  }

  private intern(signature: unknown, make: (key: number) => GraphNode): GraphNode {
    const text = JSON.stringify(signature);
    let node = this.bySignature.get(text);
    if (!node) {
      node = make(this.nodes.length);
      this.nodes.push(node);
      this.bySignature.set(text, node);
    }
    return node;
  }
}
