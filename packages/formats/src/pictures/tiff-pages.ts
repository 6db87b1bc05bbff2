import { UserError } from '@mbptrack/core';
import type { GeoTIFF, GeoTIFFImage } from 'geotiff';
import { corrupt, truncation } from '../faults.js';
import { isSampleType, sampleBytes, type Encoding } from '../io/samples.js';
import type { FileSource } from '../io/source.js';
import { checkFrames, counted, LIMITS } from '../limits.js';

export interface TiffPage {
  readonly image: GeoTIFFImage;
  /** Set when the pixels lie plainly in one stretch of the file. */
  readonly plain?: { readonly start: number; readonly encoding: Encoding };
  /** Set when the page stands for one of the image's colour planes. */
  readonly sample?: number;
  readonly fault?: string;
}

type Slice = { offset: number; length: number };
type TiffSource = Parameters<typeof GeoTIFF.fromSource>[0];

export const [WHITE_IS_ZERO, BLACK_IS_ZERO, RGB, PALETTE] = [0, 1, 2, 3];
const THUMBNAIL_BIT = 1;
/** geotiff reads this far ahead, also at the end of a file. */
const READ_AHEAD_BYTES = 2 ** 16;

export const photometric = (image: GeoTIFFImage): number =>
  image.fileDirectory.getValue('PhotometricInterpretation') ?? BLACK_IS_ZERO;

function unsupportedFeature(image: GeoTIFFImage, predicted: boolean): string | undefined {
  if (photometric(image) > PALETTE) return 'a colour space other than grey or RGB';
  if (photometric(image) !== RGB && image.getSamplesPerPixel() > 2) return 'several samples a pixel';
  if (!image.getBitsPerSample()) return 'pixels of no stated depth';
  // geotiff undoes the predictor in this machine's byte order, which would give wrong values.
  return predicted && !image.littleEndian && image.getBitsPerSample() > 8
    ? 'a predictor on big-endian data'
    : undefined;
}

function tiffSource(source: FileSource): TiffSource {
  const fetchOne = ({ offset, length }: Slice): ArrayBuffer => {
    if (offset >= source.size || !source.reaches(offset + length - READ_AHEAD_BYTES)) {
      throw new UserError(truncation(source.path, `byte ${offset + length}`));
    }
    const bytes = new Uint8Array(Math.min(length, source.size - offset));
    source.read(bytes, offset);
    return bytes.buffer;
  };
  return { fetch: async (slices: Slice[]) => slices.map(fetchOne) } as unknown as TiffSource;
}

async function describePage(source: FileSource, image: GeoTIFFImage, index: number): Promise<TiffPage> {
  const tags = image.fileDirectory;
  const list = async (
    tag: 'StripOffsets' | 'StripByteCounts' | 'TileOffsets' | 'TileByteCounts',
  ): Promise<number[]> => Array.from((await tags.loadValue(tag)) ?? [], Number);
  const starts = await list(image.isTiled ? 'TileOffsets' : 'StripOffsets');
  const lengths = await list(image.isTiled ? 'TileByteCounts' : 'StripByteCounts');
  const predicted = ((await tags.loadValue('Predictor')) ?? 1) !== 1;
  const [width, height] = [image.getWidth(), image.getHeight()];
  checkFrames(source.path, width, height, 1);
  checkFrames(source.path, image.getTileWidth(), image.getTileHeight(), 1);
  const tiles = Math.ceil(width / image.getTileWidth()) * Math.ceil(height / image.getTileHeight());
  if (
    !(starts.length >= tiles) ||
    lengths.length !== starts.length ||
    lengths.includes(0) ||
    ![1, 2, 3, 4].includes(image.getSamplesPerPixel())
  ) {
    throw corrupt(source.path, `page ${index} does not hold a whole grey or colour image`);
  }
  if (!starts.every((start, i) => source.reaches(start + lengths[i]))) {
    return { image, fault: truncation(source.path, `the last pixel of page ${index}`) };
  }
  const feature = unsupportedFeature(image, predicted);
  if (feature)
    return {
      image,
      fault: `${source.path} uses ${feature}, which cannot be read. Save it as an uncompressed grey TIFF.`,
    };
  const type = `${' uif'[image.getSampleFormat()]}${image.getBitsPerSample() / 8}`;
  const unbroken = starts.every((start, i) => i === 0 || start === starts[i - 1] + lengths[i - 1]);
  const raw = (tags.getValue('Compression') ?? 1) === 1 && !predicted;
  if (!isSampleType(type) || !raw || !unbroken || image.isTiled || image.getSamplesPerPixel() !== 1)
    return { image };
  if (lengths.reduce((sum, length) => sum + length) < width * height * sampleBytes(type)) {
    throw corrupt(source.path, `page ${index} has fewer pixels than it declares`);
  }
  return { image, plain: { start: starts[0], encoding: { type, littleEndian: image.littleEndian } } };
}

/** Every page but the thumbnails. `fault` says why the list stops before the file's own end of it. */
export async function listPages(source: FileSource): Promise<{ pages: TiffPage[]; fault?: string }> {
  const { GeoTIFF, GeoTIFFImage } = await import('geotiff');
  const tiff = await GeoTIFF.fromSource(tiffSource(source));
  tiff.parser.eager = true;
  const pages: TiffPage[] = [];
  const seen = new Set<number>();
  try {
    for (let offset = tiff.firstIFDOffset; offset !== 0;) {
      if (seen.has(offset)) throw corrupt(source.path, 'its pages run in a circle');
      if (seen.add(offset).size > LIMITS.parts)
        throw new UserError(
          `${source.path} has more than the limit of ${counted(LIMITS.parts)} pages. Split it.`,
        );
      const tags = await tiff.parser.parseFileDirectoryAt(offset);
      const image = new GeoTIFFImage(tags, tiff.littleEndian, false, tiff.source);
      if (!((tags.getValue('NewSubfileType') ?? 0) & THUMBNAIL_BIT))
        pages.push(await describePage(source, image, pages.length));
      offset = tags.nextIFDByteOffset;
    }
  } catch (error) {
    if (pages.length === 0) throw error;
    return {
      pages,
      fault: error instanceof UserError ? error.message : truncation(source.path, `page ${pages.length}`),
    };
  }
  if (pages.length === 0) throw corrupt(source.path, 'it has no pages');
  return { pages };
}
