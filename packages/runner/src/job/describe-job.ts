// Turns pipelines and a request into a job. It reads headers, and no pixels.
import {
  reworded,
  kindOfUnit,
  suggest,
  UserError,
  type PlanSpec,
  type Pipeline,
  type Registry,
  type Series,
  type Signal,
} from '@mbptrack/core';
import { VERSION } from '../host/installation.js';
import {
  checkPlacement,
  placeChannel,
  pointingShifts,
  checkOnDisc,
  type Placement,
} from '@mbptrack/geometry';
import { codeOf } from '../host/plugin-code.js';
import { isPluginInMemory, registryWith } from '../host/plugins.js';
import { framesIn, samplingOf } from '../options/values.js';
import { pairLabels } from '../input/label-input.js';
import { openChannel } from '../input/open-channel.js';
import { openInput, withMemory } from '../input/open-series.js';
import { pairFrames } from '../input/pair-frames.js';
import { samplingWarnings } from '../input/sampling-warnings.js';
import type { GivenPipeline } from './given-table.js';
import type { Positions } from './positions.js';
import { planJob, type Job, type PlannedJob, type Source } from './job.js';
import { stampsOf } from './stamps.js';
import type { ChannelRequest, JobRequest } from '../options/request.js';

function signalOf(name: string, { unit }: Series): Signal {
  return { name, unit, kind: unit === null ? 'other' : kindOfUnit(unit) };
}

function placementOn(
  main: Series,
  { placement: { grid, scale, offset }, readOptions: { asRelease } }: ChannelRequest,
): Placement {
  const sampling = samplingOf(main, asRelease);
  return {
    asRelease,
    grid,
    scale: scale?.(sampling),
    offset: offset && { x: offset[0](sampling), y: offset[1](sampling) },
  };
}

function checkKind(pipeline: Pipeline, signals: readonly Signal[], sources: readonly Source[]): void {
  Object.entries(pipeline.inputs).forEach(([name, declared], inputIndex) => {
    const source = inputIndex === 0 ? 0 : signals.findIndex((signal) => signal.name === name);
    const { kind, unit } = signals[source] ?? {};
    if (!unit || declared.unit || kind === declared.kind) return;
    const remedy = inputIndex === 0 ? `Use the "${kind}" pipeline.` : `Check --channel ${name}.`;
    throw new UserError(
      `${sources[source].series.frames[0].path} is a ${kind}, signed data in ${unit}, but input "${name}" of ` +
        `${pipeline.name} takes ${declared.kind}. ${remedy}`,
    );
  });
}

function framesOf(series: Series, indices: readonly number[]): PlanSpec['frames'] {
  const shifts = pointingShifts(series, indices);
  return indices.map((index, offset) => {
    const { timeS } = series.frames[index];
    const time = timeS === null || !series.cadenceS ? index : timeS / series.cadenceS.value;
    return { index, tick: Number(time.toFixed(6)), ...(shifts[offset] && { pointing: shifts[offset] }) };
  });
}

export function exportFormats(given: readonly string[] | undefined, registry: Registry): string[] {
  const formats = [...new Set(given)].filter((format) => format !== 'csv');
  for (const format of formats.filter((name) => !registry.writers.has(name))) {
    throw new UserError(`--format ${format} is unknown. ${suggest(format, [...registry.writers.keys()])}`);
  }
  return formats;
}

/** With `positions`, their series takes the place of the request's inputs. */
export async function describeJob(
  loaded: readonly GivenPipeline[],
  request: JobRequest,
  positions?: Positions & { readonly series: Series },
): Promise<PlannedJob> {
  const pipelines = loaded.map(({ pipeline }) => pipeline);
  const pluginPaths = [...new Set(pipelines.flatMap(({ plugins }) => plugins))];
  const fromPlugins = await registryWith(
    loaded.flatMap(({ pipeline, plugins }) => plugins ?? pipeline.plugins),
  );
  const registry = withMemory(fromPlugins, [request.main, ...request.channels]);
  const formats = exportFormats(request.formats, registry);

  const main = positions?.series ?? (await openInput(request.main, registry));
  const indices = framesIn(request.main.frames, main.frames.length);
  if (request.deproject) checkOnDisc(main, indices);
  const warnings = [...main.warnings];
  const sourceOf = (
    series: Series,
    readOptions: Source['readOptions'],
    paired: readonly number[],
  ): Source => {
    // A recorded run's files have just been checked against their fingerprints.
    return { series, readOptions, paired, files: stampsOf(series, !request.main.asRecorded) };
  };
  const sources = [sourceOf(main, request.main.readOptions, indices)];
  const signals = [signalOf(Object.keys(pipelines[0].inputs)[0], main)];
  for (const wanted of request.channels) {
    const { name } = wanted;
    const { series: channel, readOptions } = await openChannel(wanted, request.main, registry);
    if (pipelines.some(({ inputs }) => inputs[name]?.kind === 'labels')) {
      sources.push(sourceOf(channel, readOptions, pairLabels(name, main, channel, indices)));
      signals.push({ name, kind: 'labels', unit: null });
      continue;
    }
    const placement = placementOn(main, wanted);
    checkPlacement(name, { main, channel }, placement);
    const paired = pairFrames(name, { main, channel }, indices, request.channelToleranceS, (message) =>
      warnings.push(message),
    );
    warnings.push(
      ...channel.warnings.map((message) => reworded(message, (text) => `--channel ${name}: ${text}`)),
    );
    const pairs = indices.map((index, i) => [index, paired[i]] as const);
    const placed = placeChannel(name, { main, channel }, placement, pairs);
    warnings.push(...placed.warnings);
    sources.push({
      ...sourceOf(channel, { ...readOptions, ...wanted.writtenPlacement }, paired),
      grid: placed.grid,
    });
    signals.push(signalOf(name, channel));
  }
  for (const pipeline of pipelines) checkKind(pipeline, signals, sources);

  const files = loaded.flatMap(({ points }) => Object.entries(points));
  const plan = {
    pipelines,
    // Only a job without images is sure to stay on this thread. Any other must be plain JSON.
    points: Object.fromEntries(files.map(([path, points]) => [path, positions ? points : [...points]])),
    sources: signals,
    width: main.width,
    height: main.height,
    scaleKm: main.scaleKm?.value ?? null,
    kmPerArcsec: samplingOf(main, request.main.readOptions.asRelease).kmPerArcsec,
    cadenceS: main.cadenceS?.value ?? null,
    frames: framesOf(main, indices),
    keep: request.keep,
  };
  const job: Job = {
    version: VERSION,
    plan,
    sources,
    plugins: await Promise.all(pluginPaths.map(codeOf)),
    ...((positions || registry !== fromPlugins || pluginPaths.some(isPluginInMemory)) && {
      inMemory: true,
    }),
    positions: positions && { hasField: positions.hasField, missingFrames: positions.missingFrames },
    skipBad: request.main.skipBad,
    keepPadding: request.keepPadding,
    deproject: request.deproject || undefined,
    formats,
    report: request.report,
    warnings: loaded.map((one) => [...one.warnings, ...warnings, ...samplingWarnings(one.pipeline, plan)]),
  };
  return { ...(await planJob(job, registry)), tables: loaded.map(({ table }) => table) };
}
