import type { CodedMessage } from '../model/notice.js';
import { suggest } from '../errors.js';
import type { PointList } from '../plugin/parameters.js';
import type { Pipeline, StageEntry } from '../model/run-record.js';
import { kindOfUnit, type SignalUnit } from '../model/signal.js';
import { BUILT_IN } from '../plugin/parts.js';
import type { Stage } from '../plugin/stage.js';
import { builtInAnalyzers, checkAnalyzers, expandAnalyzers } from './analyzers.js';
import { checkGraph, type DraftStage } from './check-graph.js';
import { checkParameters } from './check-parameters.js';
import { checkStructure } from './check-structure.js';
import { addCleaning, type Cleaning } from './cleaning.js';
import { entriesOf, isMapping, quote, type Draft, type Mapping } from './draft.js';
import { applySetting, mergeLayers, openLayers, type PipelineFiles } from './layers.js';
import { loadPlugins, resolveNames, type PluginHost } from './names.js';
import { upstreamOf } from './upstream.js';

export interface PipelineHost extends PipelineFiles, PluginHost {
  readPoints(path: string): PointList;
  cleaningFor?(kind: unknown): Cleaning;
}

export interface Overrides {
  /** Values by `stage.parameter`. */
  readonly set?: Readonly<Record<string, unknown>>;
  /** This overrides the pipeline's `clean`. */
  readonly clean?: boolean;
  /** Passes over the values for stages that this pipeline lacks. */
  readonly onlyIfPresent?: boolean;
  /** Plugins besides the pipeline's own. */
  readonly plugins?: readonly string[];
}

export interface LoadedPipeline {
  readonly pipeline: Pipeline;
  /** The file that it was read from, and those that this one extends. */
  readonly files?: readonly string[];
  /** The content of the files that `points` parameters name, by path. */
  readonly points: Readonly<Record<string, PointList>>;
  readonly warnings: readonly CodedMessage[];
}

function idleStageWarnings(pipeline: Pipeline, stages: ReadonlyMap<string, DraftStage>): CodedMessage[] {
  const motions = [...stages.keys()].filter((id) => stages.get(id)?.stage?.output === 'motion');
  const used = [pipeline.result, ...motions].flatMap((id) => upstreamOf(pipeline, id));
  const idle = Object.keys(pipeline.stages).filter((id) => !used.includes(id));
  return idle.map((id) => ({
    code: 'idle-stage',
    message: `Stage "${id}" does not feed the result "${pipeline.result}", so it has no effect. Connect or remove it.`,
  }));
}

/** A unit tells the kind, so `--set inputs.bz.unit=G` is enough to declare a channel. */
function inferKinds(draft: Draft): void {
  for (const [, input] of entriesOf(draft.content.inputs)) {
    if (isMapping(input) && input.unit) input.kind ??= kindOfUnit(input.unit as SignalUnit);
  }
}

/** Loads a pipeline file, a shipped name or an object, and throws one error that lists all its faults. */
export async function loadPipeline(
  source: string | object,
  host: PipelineHost,
  overrides: Overrides = {},
): Promise<LoadedPipeline> {
  const { draft, layers } = openLayers(source, host);
  for (const specifier of overrides.plugins ?? [])
    layers.at(-1)?.plugins.push({ specifier, place: { label: '--plugin', directory: process.cwd() } });
  const plugins = await loadPlugins(draft, layers, host);
  const { registry, paths } = plugins;
  const warnings = resolveNames(
    draft,
    layers,
    { key: 'stages', parts: registry.stages },
    plugins,
    host.reservedNames,
  );
  expandAnalyzers(layers);
  warnings.push(...resolveNames(draft, layers, { key: 'analyzers', parts: registry.analyzers }, plugins));
  mergeLayers(draft, layers);
  if (overrides.clean !== undefined) draft.content.clean = overrides.clean;
  inferKinds(draft);
  const builtIn = (name: string): string =>
    registry.stages.nameOf(registry.stages.get(`${BUILT_IN}:${name}`) as Stage);
  if (host.cleaningFor) addCleaning(draft, host.cleaningFor, builtIn);
  const analyzerIds = builtInAnalyzers(registry.analyzers).map(({ name }) => name);
  for (const [key, value] of Object.entries(overrides.set ?? {}))
    applySetting(draft, key, value, overrides.onlyIfPresent, analyzerIds);
  inferKinds(draft);
  checkStructure(draft);

  const points: Record<string, PointList> = {};
  const loadPoints = (path: string): PointList => (points[path] ??= host.readPoints(path));
  const stages = new Map<string, DraftStage>();
  const entries = new Map<string, StageEntry>();
  for (const [id, value] of entriesOf(draft.content.stages)) {
    const { uses, in: wiring, with: written }: Mapping = isMapping(value) ? value : {};
    const stage = typeof uses === 'string' ? registry.stages.get(uses) : undefined;
    stages.set(id, { stage, wiring });
    if (stage) {
      const values = checkParameters(draft, ['stages', id], stage, written, loadPoints);
      entries.set(id, { uses: uses as string, in: wiring as StageEntry['in'], with: values });
    } else if (typeof uses === 'string') {
      const remedy = `${suggest(uses, registry.stages.keys())} A stage of your own needs "plugins".`;
      draft.report(['stages', id, 'uses'], `${id} uses ${quote(uses)}, an unknown stage. ${remedy}`);
    }
  }
  const analyzers = checkAnalyzers(draft, registry.analyzers);
  const order = checkGraph(draft, stages);
  draft.throwIfFaulty();

  const { name, description, assumes = {}, inputs, result } = draft.content;
  const sorted = Object.fromEntries(order.map((id) => [id, entries.get(id)]));
  const pipeline = structuredClone({
    name,
    description,
    plugins: paths,
    assumes,
    inputs,
    stages: sorted,
    result,
    ...(Object.keys(analyzers).length > 0 && { analyzers }),
  });
  return {
    pipeline: pipeline as Pipeline,
    files: layers.map(({ path }) => path),
    points,
    warnings: [...warnings, ...idleStageWarnings(pipeline as Pipeline, stages)],
  };
}
