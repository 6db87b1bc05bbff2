import { UserError, type Point, type ReadOptions, type RunRecord } from '@mbptrack/core';
import { readPoints } from '@mbptrack/formats';
import type { ChannelOptions } from '../host/options.js';
import { registryWith } from '../host/plugins.js';
import { describeJob } from './describe-job.js';
import type { PlannedJob } from './job.js';
import { stampOf } from './stamps.js';

/** Plans a stored run again from its record, so that its frames can be read. */
export async function reopenJob(record: RunRecord, loadPlugins: boolean): Promise<PlannedJob> {
  const { pipeline, firstFrame, frameCount, scaleKm, cadenceS } = record;
  // A run folder may come from anyone, so opening it runs no code of its choosing unless asked to.
  if (pipeline.plugins.length > 0 && !loadPlugins) {
    throw new UserError(
      `its pipeline needs plugins (${pipeline.plugins.join(', ')}). If you trust them, pass --load-plugins.`,
    );
  }
  // Copying data changes their times, so only the sizes are held against the record.
  const changed = record.inputs
    .flatMap(({ files }) => files)
    .find(({ path, bytes }) => stampOf(path).bytes !== bytes);
  if (changed)
    throw new UserError(`the input ${changed.path} has moved or changed since the run. Put it back.`);

  const registry = await registryWith(pipeline.plugins);
  const points: Record<string, readonly Point[]> = {};
  for (const entry of Object.values(pipeline.stages)) {
    for (const [name, value] of Object.entries(entry.with)) {
      if (registry.stages.get(entry.uses)?.parameters[name]?.type === 'points')
        points[String(value)] = readPoints(String(value));
    }
  }
  // Release 0.1.0 took every plane of a line scan for a frame, and its runs are read as they were made.
  const unsplit = ({ wavelength }: ReadOptions): ReadOptions =>
    record.version === '0.1.0' && wavelength === undefined ? { wavelengths: 1 } : {};
  const [main, ...channels] = record.inputs.map(({ name, readOptions, files }): [string, ChannelOptions] => [
    name,
    { ...unsplit(readOptions), ...readOptions, inputs: files.map(({ path }) => path) },
  ]);
  return describeJob([{ pipeline, points, warnings: [] }], {
    ...main[1],
    channels: Object.fromEntries(channels),
    // The run has accepted the pairs, and the nearest frame does not depend on the tolerance.
    channelTolerance: '1e9 s',
    frames: `${firstFrame}:${firstFrame + frameCount}`,
    scale: scaleKm?.origin.includes('--scale') ? `${scaleKm.value} km` : undefined,
    cadence: cadenceS?.origin.includes('--cadence') ? `${cadenceS.value} s` : undefined,
    skipBad: record.skipBad,
    asRecorded: true,
    keepPadding: record.keepPadding,
  });
}
