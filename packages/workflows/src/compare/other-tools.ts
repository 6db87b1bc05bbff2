// Another tool's results as a pipeline, so that they are measured, linked and scored like any other's.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { suggest, UserError, type Pipeline, type CodedMessage } from '@mbptrack/core';
import { isPointFile, readPointTable, type PointTable } from '@mbptrack/formats';
import {
  isInMemory,
  type ChannelOptions,
  type DataOptions,
  type PipelineContent,
  openPipeline,
  meaningOf,
  type LabelMeaning,
  openGivenPipeline,
  type GivenPipeline,
  type Job,
  openPixels,
  parseSeries,
} from '@mbptrack/runner';

export interface OtherTool extends ChannelOptions {
  /** What the values mean, where the guess is wrong: a `mask`, `objects` to be linked, or `tracks`. */
  readonly as?: LabelMeaning;
}

export interface OtherPipeline extends GivenPipeline {
  /** Its labels, by the name of the pipeline's input. */
  readonly channels: Readonly<Record<string, ChannelOptions>>;
}

type Stages = NonNullable<PipelineContent['stages']>;

const MEANINGS: Record<LabelMeaning, string> = {
  mask: 'a mask, whose connected pieces are linked here',
  objects: 'objects without identities, which are linked here',
  tracks: 'tracks, which keep their identities',
};

/** Nothing is dropped, unless `--set lifetime.minLifetime` asks for it. */
export function trackingOf(
  objects: string,
  link: Stages[string],
): Pick<PipelineContent, 'stages' | 'result'> {
  const lifetime = {
    uses: 'mbptrack:track-filter',
    in: { tracks: 'link' },
    with: { minLifetime: '0 frames' },
  };
  return { stages: { link: { ...link, in: { objects } }, lifetime }, result: 'lifetime' };
}

async function labelMeaning(tool: OtherTool, options: DataOptions): Promise<LabelMeaning> {
  const { series, read, close } = await openPixels(
    parseSeries({ ...tool, scale: undefined }),
    options.plugins,
  );
  return meaningOf(series, read).finally(close);
}

/** `like` is the comparison's first pipeline, which tells what the frames hold. */
export async function openOtherTool(
  name: string,
  tool: OtherTool,
  { like, number, options }: { like: Pipeline; number: number; options: DataOptions },
): Promise<OtherPipeline> {
  if (!/^\w[\w.-]{0,63}$/.test(name))
    throw new UserError(`--with ${name}: that cannot name a folder. Use letters, digits, _ . and -.`);
  if (tool.as !== undefined && !Object.hasOwn(MEANINGS, tool.as))
    throw new UserError(
      `--with ${name}: as=${tool.as} is unknown. ${suggest(tool.as, Object.keys(MEANINGS))}`,
    );
  const source = isInMemory(tool.inputs) ? 'labels in memory' : [tool.inputs].flat().join(', ');
  if (
    [tool.inputs].flat().length === 1 &&
    !isInMemory(tool.inputs) &&
    !existsSync(source) &&
    !/[*?[{]/.test(source)
  )
    throw new UserError(`--with ${name}: ${source} does not exist. Check the path.`);
  const file = isPointFile(source) ? resolve(source) : undefined;
  const table = file === undefined ? undefined : readPointTable(file);
  const tableMeaning = Number.isFinite(table?.points.particle?.[0]) ? 'tracks' : 'objects';
  if (table && tool.as && tool.as !== 'objects' && tool.as !== tableMeaning)
    throw new UserError(
      `--with ${name}: ${source} cannot be taken as ${tool.as}. A table holds objects, or tracks if it has a column particle.`,
    );
  const meaning = tool.as ?? (table ? tableMeaning : await labelMeaning(tool, options));

  const [[image, input]] = Object.entries(like.inputs);
  const labels = `labels_${number}`;
  const given: Stages[string] = table
    ? { uses: 'mbptrack:points', in: { image }, with: { file, outline: 'half-maximum' } }
    : { uses: 'mbptrack:given-labels', in: { image, labels }, with: { mask: meaning === 'mask' } };
  // Signed data are followed as the shipped pipelines follow them: by overlap, and without cleaning.
  const isSigned = input.kind !== 'intensity';
  const tracker = isSigned
    ? { uses: 'mbptrack:overlap', with: { maxGap: '1 frames' } }
    : { uses: 'mbptrack:assignment' };
  const link = meaning === 'tracks' ? { uses: 'mbptrack:given-tracks', with: file ? { file } : {} } : tracker;
  const motion = isSigned && like.stages['image-motion'];
  const { stages, result } = trackingOf('given', link);
  const content: PipelineContent = {
    name,
    description: `${source}, taken as ${MEANINGS[meaning]}.`,
    clean: !isSigned,
    assumes: { ...(!isSigned && (await openPipeline('recommended')).pipeline.assumes), ...like.assumes },
    inputs: { [image]: input, ...(!table && { [labels]: { kind: 'labels' } }) },
    stages: { ...(motion && { 'image-motion': { ...motion, in: { image } } }), given, ...stages },
    result,
  };
  const loaded = await openGivenPipeline(content, { ...options, onlyIfPresent: true }, table, [file]);
  return { ...loaded, channels: table ? {} : { [labels]: tool } };
}

/** Rows that no frame would get are most likely counted from 1, or belong to another series. */
export function checkRowsFit(
  name: string,
  points: PointTable['points'] | undefined,
  { plan, sources }: Job,
): CodedMessage[] {
  if (!points?.x.length) return [];
  const count = sources[0].series.frames.length;
  if (!Number.isFinite(points.frame?.[0]) && plan.frames.length > 1)
    throw new UserError(`--with ${name}: the table has no column frame. Add one, counted from 0.`);
  const beyond = points.frame?.filter((frame) => frame >= count).length ?? 0;
  if (beyond === 0) return [];
  return [
    {
      code: 'positions-left-out',
      message:
        `--with ${name}: ${beyond} of its ${points.x.length} rows lie after the series' last frame, ${count - 1}, and are left out. ` +
        'If its frames are counted from 1, every row is a frame late: count them from 0.',
    },
  ];
}
