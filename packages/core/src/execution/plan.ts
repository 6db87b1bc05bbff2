import { suggest, UserError } from '../errors.js';
import type { PointList } from '../plugin/parameters.js';
import { wholeGrid } from '../model/raster.js';
import type { Measurer, MeasurerSetup } from '../model/results.js';
import type { Pipeline } from '../model/run-record.js';
import type { FrameInfo, Signal } from '../model/signal.js';
import { parseQuantity, toStageUnits, type Sampling } from '../model/units.js';
import { upstreamOf } from '../pipeline/upstream.js';
import type { Registry } from '../plugin/registry.js';
import {
  Graph,
  preparedImageOf,
  withFeeders,
  type GraphNode,
  type Setting,
  type StageNode,
} from './graph.js';

/** All that decides a plan, as plain JSON: each thread and each shard builds the same plan from it. */
export interface PlanSpec {
  readonly pipelines: readonly Pipeline[];
  readonly points: Readonly<Record<string, PointList>>;
  /** The main series, then the channels, as their files describe them. */
  readonly sources: readonly Signal[];
  readonly width: number;
  readonly height: number;
  readonly scaleKm: number | null;
  readonly kmPerArcsec: number;
  readonly cadenceS: number | null;
  /** A frame's time is stored as `tick` alone, because run.json holds a hash of this list. */
  readonly frames: readonly Omit<FrameInfo, 'time'>[];
  /** Ids of stages or inputs whose output is wanted too. */
  readonly keep: readonly string[];
}

export interface PipelinePlan {
  readonly pipeline: Pipeline;
  readonly nodes: ReadonlyMap<string, GraphNode>;
  readonly result: StageNode;
  /** The prepared image, then the channels, all on the result's grid. */
  readonly images: readonly GraphNode[];
  readonly measurer: Measurer;
  readonly motion?: StageNode;
  /** The per-frame objects that reach the result. Workers measure them ahead of the tracking. */
  readonly detectors: readonly GraphNode[];
}

export interface Plan {
  readonly frames: readonly FrameInfo[];
  readonly pipelines: readonly PipelinePlan[];
  readonly nodes: readonly GraphNode[];
  /** Per-frame objects and motions, which are small enough to journal. */
  readonly sparse: readonly GraphNode[];
  /** Other per-frame values that the main thread needs. They are computed again when a frame is replayed. */
  readonly transferred: readonly GraphNode[];
}

export function isSequence(node: GraphNode): boolean {
  return node.stage?.kind === 'sequence';
}

/** The scale in km and the cadence in s that a pipeline assumes; NaN where it states none. */
export function assumedSampling({ assumes }: Pipeline, kmPerArcsec: number): Sampling {
  const [scale, cadence] = [parseQuantity(assumes.scale), parseQuantity(assumes.cadence)];
  const unitSampling = { kmPerPixel: 1, kmPerArcsec, cadenceS: 1 };
  return {
    kmPerPixel: scale ? toStageUnits(scale, 'length', unitSampling) : NaN,
    kmPerArcsec,
    cadenceS: cadence ? toStageUnits(cadence, 'duration', unitSampling) : NaN,
  };
}

function addInputs(graph: Graph, pipeline: Pipeline, sources: readonly Signal[]): Map<string, GraphNode> {
  const nodes = new Map<string, GraphNode>();
  Object.entries(pipeline.inputs).forEach(([name, { kind, unit }], inputIndex) => {
    const channel = sources.findIndex((signal, index) => index > 0 && signal.name === name);
    if (inputIndex === 0 && channel > 0) {
      throw new UserError(
        `--channel ${name}: that is the main input of ${pipeline.name}. Choose another name.`,
      );
    }
    if (inputIndex > 0 && channel < 0) {
      throw new UserError(
        `${pipeline.name} needs a second input, "${name}". Pass --channel ${name}=<files>.`,
      );
    }
    const source = Math.max(channel, 0);
    nodes.set(name, graph.input(source, { name, kind, unit: unit ?? sources[source].unit }));
  });
  return nodes;
}

/** Adds a pipeline's stages to `nodes`, and returns the one that measures the motion of the result's image. */
function addStages(
  graph: Graph,
  pipeline: Pipeline,
  nodes: Map<string, GraphNode>,
  shared: Omit<Setting, 'motionAfter'>,
): StageNode | undefined {
  const { stages, result } = pipeline;
  const motionId = Object.keys(stages).find(
    (id) => graph.stageOf(id, stages[id], pipeline.plugins).output === 'motion',
  );
  const setting: Setting = {
    ...shared,
    motionAfter(moves) {
      if (motionId === undefined) return undefined;
      const feeders = Object.values(stages[motionId].in).map((id) => [id, nodes.get(id)] as const);
      // The stages that feed the measurement of the motion cannot be given that motion.
      if (feeders.some(([, node]) => !node)) return undefined;
      // After a stage that shifts the pixels, only what it has left counts as motion.
      const moved = feeders.map(
        ([id, node]) => [id, graph.moved(node as GraphNode, moves, motionId)] as const,
      );
      return graph.stage(motionId, stages[motionId], new Map(moved), setting) as StageNode;
    },
  };
  for (const id of [...(motionId ? upstreamOf(pipeline, motionId) : []), ...Object.keys(stages)]) {
    if (id !== motionId && !nodes.has(id)) nodes.set(id, graph.stage(id, stages[id], nodes, setting));
  }
  const motion = setting.motionAfter((nodes.get(result) as GraphNode).moves);
  if (motionId && motion) nodes.set(motionId, motion);
  return motion;
}

function planPipeline(
  graph: Graph,
  pipeline: Pipeline,
  spec: PlanSpec,
  createMeasurer: (setup: MeasurerSetup) => Measurer,
): PipelinePlan {
  const assumed = assumedSampling(pipeline, spec.kmPerArcsec);
  const sampling = {
    ...assumed,
    kmPerPixel: spec.scaleKm ?? assumed.kmPerPixel,
    cadenceS: spec.cadenceS ?? assumed.cadenceS,
  };
  const nodes = addInputs(graph, pipeline, spec.sources);
  const declared = [...nodes.values()];
  const inputs = spec.sources.map(
    (signal, source) =>
      declared.find((node) => !node.stage && node.source === source) ?? graph.input(source, signal),
  );
  const motion = addStages(graph, pipeline, nodes, {
    plugins: pipeline.plugins,
    sampling,
    assumed: { scale: spec.scaleKm === null, cadence: spec.cadenceS === null },
  });

  const result = nodes.get(pipeline.result) as StageNode;
  const prepared = preparedImageOf(result);
  const channels = inputs.filter(({ signal }) => signal !== prepared.signal && signal.kind !== 'labels');
  const images = [prepared, ...channels].map((node) => graph.moved(node, result.moves, pipeline.result));
  const signals = images.map(({ signal }) => signal);
  const measurer = createMeasurer({ grid: result.grid, scaleKm: spec.scaleKm, signals });
  const detectors = handedOver([result]).filter((node) => node.stage?.output === 'objects');
  return { pipeline, nodes, result, images, measurer, motion, detectors };
}

/** The per-frame nodes among `nodes`, and those that feed the sequence stages behind them. */
function handedOver(nodes: readonly GraphNode[]): GraphNode[] {
  const sequences = withFeeders(nodes).filter(isSequence) as StageNode[];
  const feeders = sequences.flatMap(({ ports }) => ports.map(([, feeder]) => feeder));
  return [...new Set([...nodes, ...feeders])].filter((node) => !isSequence(node));
}

function keptNodes(pipelines: readonly PipelinePlan[], keep: readonly string[]): GraphNode[] {
  return keep.flatMap((id) => {
    const found = pipelines.flatMap(({ nodes }) => nodes.get(id) ?? []);
    if (found.some(({ stage }) => stage?.output === 'motion'))
      throw new UserError(`--keep ${id}: that stage gives no image. Its result is in frames.csv.`);
    if (found.length > 0) return found;
    const ids = new Set(pipelines.flatMap(({ nodes }) => [...nodes.keys()]));
    throw new UserError(`--keep ${id}: there is no such stage. ${suggest(id, [...ids])}`);
  });
}

const framesOf = ({ frames }: PlanSpec): FrameInfo[] =>
  frames.map((frame) => ({ ...frame, time: frame.tick }));

export function emptyGraph(spec: PlanSpec, registry: Registry): Graph {
  return new Graph(registry, wholeGrid(spec.width, spec.height), spec.points, framesOf(spec));
}

/** Plans that are built in one `graph` share their equal nodes, keys included. */
export function buildPlan(
  spec: PlanSpec,
  registry: Registry,
  createMeasurer: (setup: MeasurerSetup) => Measurer,
  graph = emptyGraph(spec, registry),
): Plan {
  const pipelines = spec.pipelines.map((pipeline) => planPipeline(graph, pipeline, spec, createMeasurer));
  // A sequence stage that looks at pixels may make new objects, which the main thread then measures.
  const toMeasureOn = pipelines.flatMap(({ result, detectors, images }) =>
    handedOver([result]).length > detectors.length ? images : [],
  );
  const wanted = [
    ...pipelines.map(({ result }) => result),
    ...keptNodes(pipelines, spec.keep),
    ...toMeasureOn,
  ];
  const motions = [...pipelines, ...(withFeeders(wanted).filter(isSequence) as StageNode[])].flatMap(
    ({ motion }) => motion ?? [],
  );
  const sparse = [...new Set([...pipelines.flatMap(({ detectors }) => detectors), ...motions])];
  const transferred = handedOver(wanted).filter((node) => !sparse.includes(node));
  const measuredOn = pipelines.flatMap(({ images }) => images);
  const nodes = withFeeders([...wanted, ...motions, ...measuredOn]);
  for (const node of [...sparse, ...transferred, ...measuredOn]) node.users.add('host');
  for (const node of nodes) if (node.stage) node.ports.forEach(([, feeder]) => feeder.users.add(node));
  return { frames: framesOf(spec), pipelines, nodes, sparse, transferred };
}
