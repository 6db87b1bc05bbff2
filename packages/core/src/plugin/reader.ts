import type { Sourced } from '../model/series.js';

type HeaderValue = string | number | boolean;

/** The user's choices among what a file holds. */
export interface ReadOptions {
  /** An HDU's number, from 0, or its EXTNAME. */
  readonly hdu?: number | string;
  /** An index along the wavelength axis, from 0. */
  readonly wavelength?: number;
  /** How many wavelengths take turns along an axis that does not say so, as in a La Palma line scan. */
  readonly wavelengths?: number;
  /** An index along the Stokes axis, from 0, or one of I, Q, U, V. */
  readonly stokes?: number | string;
  /** The array to read from an IDL or HDF5 file. */
  readonly variable?: string;
  /**
   * Only the frames whose headers have these values, or one of a list of them. Text may also be a range, as
   * in `430..431`, or `*` for any value.
   */
  readonly where?: Readonly<Record<string, HeaderValue | readonly HeaderValue[]>>;
  /** Leaves out a BZERO that stands on floating-point data. */
  readonly ignoreBzero?: boolean;
}

export interface HeaderCard {
  readonly keyword: string;
  readonly value: HeaderValue;
  readonly comment?: string;
}

/** A helioprojective WCS. */
export interface SkyGeometry {
  /** The reference pixel, from 0. */
  readonly referencePixel: readonly [number, number];
  readonly referenceArcsec: readonly [number, number];
  /** CD1_1, CD1_2, CD2_1 and CD2_2, in arcsec per pixel. */
  readonly matrix: readonly [number, number, number, number];
  readonly projection: 'tangent' | 'linear';
}

export interface FrameHeader {
  /** Seconds since 1970 UTC under each keyword that gives a time, the most trusted first. */
  readonly times?: Readonly<Record<string, number>>;
  readonly sky?: SkyGeometry;
  /** Where it is not the file's. */
  readonly wcs?: readonly HeaderCard[];
  /**
   * Header values by keyword, in upper case: those that tell series apart, such as FILTER, WAVELNTH, CAMERA
   * and TILE, and those that `where` names.
   */
  readonly keywords?: Readonly<Record<string, HeaderValue>>;
}

/** An open file of one or more frames of one size. Leave out whatever the file does not say. */
export interface ImageFile {
  readonly width: number;
  readonly height: number;
  readonly frames: readonly FrameHeader[];
  readonly scaleKm?: Sourced;
  readonly scaleArcsec?: Sourced;
  readonly distanceKm?: Sourced;
  readonly cadenceS?: Sourced;
  /** The pixel unit, as the file spells it. */
  readonly unit?: string;
  readonly wcs?: readonly HeaderCard[];
  readonly warnings?: readonly string[];
  /** Fills all of `into` (width × height), with NaN for invalid pixels. Throws UserError for a bad file. */
  read(index: number, into: Float32Array): void | Promise<void>;
  close?(): void;
}

export interface Reader {
  readonly name: string;
  readonly summary: string;
  /** File endings in lower case, with the dot, such as `.fits` or `.fits.gz`. */
  readonly extensions: readonly string[];
  /** Reads what it needs to describe the file; pixels wait for `read`. */
  open(path: string, options: ReadOptions): ImageFile | Promise<ImageFile>;
}

export function defineReader(reader: Reader): Reader {
  return reader;
}
