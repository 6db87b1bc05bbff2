import { defineReader, UserError, type ImageFile, type ReadOptions } from '@mbptrack/core';
import type { GeoTIFFImage } from 'geotiff';
import { choosePlanes, type Axis } from '../arrays/planes.js';
import { rawCube } from '../arrays/raw-cube.js';
import { truncation, type CheckedFrame } from '../faults.js';
import { readSamples } from '../io/samples.js';
import { FileSource } from '../io/source.js';
import { COLOUR_WARNING, luminance, toGrey } from './grey.js';
import { listPages, type TiffPage } from './tiff-pages.js';

const [WHITE_IS_ZERO, BLACK_IS_ZERO, RGB, PALETTE] = [0, 1, 2, 3];

const photometric = (image: GeoTIFFImage): number =>
  image.fileDirectory.getValue('PhotometricInterpretation') ?? BLACK_IS_ZERO;

function unsupported(image: GeoTIFFImage): string | undefined {
  if (photometric(image) > PALETTE) return 'a colour space other than grey or RGB';
  if (photometric(image) !== RGB && image.getSamplesPerPixel() > 2) return 'several samples a pixel';
  // geotiff undoes the predictor in this machine's byte order, which would give wrong values.
  const predicted = (image.fileDirectory.getValue('Predictor') ?? 1) !== 1;
  return predicted && !image.littleEndian && image.getBitsPerSample() > 8
    ? 'a predictor on big-endian data'
    : undefined;
}

function pageFault(path: string, { image, fault }: TiffPage, first: GeoTIFFImage): string | undefined {
  const sizeOf = (page: GeoTIFFImage): string => `${page.getWidth()} × ${page.getHeight()}`;
  if (sizeOf(image) !== sizeOf(first)) {
    return `${path} has pages of ${sizeOf(first)} and of ${sizeOf(image)} pixels. All frames must have one size.`;
  }
  const feature = unsupported(image);
  return feature
    ? `${path} uses ${feature}, which cannot be read. Save it as an uncompressed grey TIFF.`
    : fault;
}

async function readPage(source: FileSource, { image, plain }: TiffPage, into: Float32Array): Promise<void> {
  const tags = image.fileDirectory;
  if (plain) {
    readSamples(source, plain.start, plain.encoding, into);
  } else {
    const hasAlpha = ((await tags.loadValue('ExtraSamples'))?.[0] ?? 0) > 0;
    toGrey(await image.readRasters({ interleave: true }), image.getSamplesPerPixel(), hasAlpha, into);
  }
  const levels = 2 ** image.getBitsPerSample();
  if (photometric(image) === WHITE_IS_ZERO) {
    const white = image.getSampleFormat() === 1 ? levels - 1 : 0;
    for (let i = 0; i < into.length; i++) into[i] = white - into[i];
  } else if (photometric(image) === PALETTE) {
    const map = (await tags.loadValue('ColorMap')) ?? [];
    into.forEach(
      (level, i) => (into[i] = luminance(map[level], map[levels + level], map[2 * levels + level]) / 257),
    );
  }
}

/** ImageJ lists the axes of a hyperstack, and past 4 GB describes only the first page. */
async function imageJCounts(image: GeoTIFFImage): Promise<(name: string) => number> {
  const text = String((await image.fileDirectory.loadValue('ImageDescription')) ?? '');
  return (name) =>
    Number((text.startsWith('ImageJ=') && new RegExp(`^${name}=(\\d+)`, 'm').exec(text)?.[1]) || 1);
}

async function openTiff(source: FileSource, options: ReadOptions): Promise<ImageFile> {
  const { path } = source;
  const { pages, fault } = await listPages(source);
  const [{ image: first, plain }] = pages;
  const [width, height] = [first.getWidth(), first.getHeight()];
  const count = await imageJCounts(first);
  const stack: Axis[] = ['channels', 'slices', 'frames'].map((label) => ({ label, length: count(label) }));
  if (pages.length === 1 && count('images') > 1 && plain && photometric(first) === BLACK_IS_ZERO) {
    const further = stack.map(({ length }) => length).filter((length) => length > 1);
    return rawCube(
      source,
      { shape: [width, height, ...(further.length > 0 ? further : [count('images')])], ...plain },
      options,
    );
  }
  const isHyperstack = stack.reduce((all, { length }) => all * length, 1) === pages.length && !fault;
  const planes = choosePlanes(
    path,
    isHyperstack ? stack : [{ label: 'pages', length: pages.length + (fault ? 1 : 0) }],
    options,
  );
  const frames = Array.from({ length: planes.count }, (_, frame): CheckedFrame => {
    const page = pages.at(planes.plane(frame));
    return { fault: page ? pageFault(path, page, first) : fault };
  });
  return {
    width,
    height,
    frames,
    warnings: [...planes.warnings, ...(photometric(first) >= RGB ? [COLOUR_WARNING] : [])],
    read(index, into) {
      const problem = index < frames.length ? frames[index].fault : truncation(path, `page ${index}`);
      if (problem) throw new UserError(problem);
      return readPage(source, pages[planes.plane(index)], into);
    },
    close: () => source.close(),
  };
}

export const tiffReader = defineReader({
  name: 'tiff',
  summary: 'TIFF and BigTIFF pictures and stacks, one frame a page',
  extensions: ['.tif', '.tiff'],
  async open(path, options) {
    const source = new FileSource(path);
    try {
      return await openTiff(source, options);
    } catch (error) {
      source.close();
      throw error;
    }
  },
});
