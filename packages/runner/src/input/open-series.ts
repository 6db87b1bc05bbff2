import {
  failingLine,
  messageOf,
  UserError,
  type Reader,
  type ReadOptions,
  type Registry,
  type Series,
} from '@mbptrack/core';
import { normalWhere, openSeries, type SeriesOptions } from '@mbptrack/formats';
import { isInMemory, listOf, type ChannelOptions, type InputOptions } from '../host/options.js';
import { parseFrameRange, parseScale, parseSeconds } from './flag-values.js';
import { memoryPathOf, memoryReader } from './memory-frames.js';

/** Set when the inputs come from a run's record, which has settled their choice and their order. */
export type Reopening = Pick<SeriesOptions, 'asRecorded'>;

export function readOptionsOf(options: ReadOptions): ReadOptions {
  const { hdu, wavelength, wavelengths, stokes, ignoreBzero, variable, where } = options;
  return {
    hdu,
    wavelength,
    stokes,
    ignoreBzero: ignoreBzero || undefined,
    wavelengths,
    variable: variable?.toString(),
    where: normalWhere(where),
  };
}

/** Wraps an outside reader, so that what it throws names the file and the plugin. */
function guarded(reader: Reader, origin: string): Reader {
  const guard = async <Result>(path: string, work: () => Result | Promise<Result>): Promise<Result> => {
    try {
      return await work();
    } catch (error) {
      if (error instanceof UserError) throw error;
      throw new UserError(
        `${path}: the reader "${reader.name}" failed: ${messageOf(error)}. Check the file, and the plugin ${failingLine(origin, error)}.`,
      );
    }
  };
  return {
    ...reader,
    async open(path, options) {
      const file = await guard(path, () => reader.open(path, options));
      const read = (index: number, into: Float32Array): Promise<void> =>
        guard(path, () => file.read(index, into));
      return { ...file, read, close: () => file.close?.() };
    },
  };
}

export function readersOf(registry: Registry): Reader[] {
  const readers = registry.readers.values();
  return readers.map((reader) => {
    const origin = registry.originOf(reader);
    if (origin === null) return reader;
    // Each frame remembers its reader by name.
    const isShared = readers.some((other) => other !== reader && other.name === reader.name);
    return { ...guarded(reader, origin), name: isShared ? `${origin}:${reader.name}` : reader.name };
  });
}

/** Adds a reader for each of the given inputs that is in memory, by its channel; the main one has none. */
export function withMemory(
  registry: Registry,
  inputs: readonly [channel: string | undefined, ChannelOptions['inputs']][],
): Registry {
  const readers = inputs.flatMap(([channel, given]) =>
    isInMemory(given) ? memoryReader(given, memoryPathOf(channel)) : [],
  );
  return readers.length > 0 ? registry.with({ plugin: { readers }, path: memoryPathOf() }) : registry;
}

/** For frames in memory, the registry must come from `withMemory`. */
export function openInput(
  options: Omit<InputOptions, 'inputs'> & ChannelOptions & Reopening,
  registry: Registry,
  channel?: string,
): Promise<Series> {
  const path = memoryPathOf(channel);
  const patterns = isInMemory(options.inputs)
    ? { path, reader: registry.readers.get(path) as Reader }
    : listOf(options.inputs);
  if (Array.isArray(patterns) && patterns.length === 0)
    throw new UserError('No input was given. Name files, a folder or a glob pattern.');
  return openSeries(patterns, readersOf(registry), {
    ...readOptionsOf(options),
    skipBad: options.skipBad,
    asRecorded: options.asRecorded,
    wcsFrame: parseFrameRange(options.frames).first,
    scale: parseScale(options.scale),
    cadenceS: parseSeconds('--cadence', options.cadence),
  });
}
