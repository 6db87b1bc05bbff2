// A figure as shapes that every format can draw. Lengths are in points, and y runs down the page.

export interface Box {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

export interface PathShape {
  readonly kind: 'path';
  /** As SVG writes it. */
  readonly path: string;
  readonly fill?: string;
  readonly stroke?: string;
  readonly lineWidth?: number;
  readonly dashed?: boolean;
  readonly opacity?: number;
}

export interface TextShape {
  readonly kind: 'text';
  readonly text: string;
  /** A point of the baseline. */
  readonly x: number;
  readonly y: number;
  readonly size: number;
  readonly colour: string;
  /** The part of the text that lies before that point: 0.5 centres it. */
  readonly anchor?: number;
  /** Reads from bottom to top. */
  readonly upright?: boolean;
}

export interface PictureShape {
  readonly kind: 'picture';
  readonly box: Box;
  /** Indices into the palette, top row first. */
  readonly data: Uint8Array;
  readonly columns: number;
  readonly palette: readonly number[][];
}

export type Shape =
  | PathShape
  | TextShape
  | PictureShape
  | { readonly kind: 'clip'; readonly box: Box; readonly shapes: readonly Shape[] };

export interface Scene {
  readonly width: number;
  readonly height: number;
  readonly shapes: readonly Shape[];
}

export const POINTS_PER_INCH = 72;
export const BLACK = '#000000';
export const WHITE = '#ffffff';
/** The lengths of a dash and of a gap, in line widths. */
export const DASHES = [3.5, 2.5] as const;

export const rounded = (length: number): number => Math.round(100 * length) / 100;

export type Corner = readonly [x: number, y: number];

/** A corner that is not finite breaks the line. */
export function lineThrough(corners: readonly Corner[]): string {
  const isGood = (corner: Corner | undefined): boolean => !!corner && Number.isFinite(corner[0] + corner[1]);
  return corners
    .map((corner, i) =>
      isGood(corner) ? `${isGood(corners[i - 1]) ? 'L' : 'M'}${corner.map(rounded).join(' ')}` : '',
    )
    .join('');
}

/** A smooth curve through corners that ascend in x. It has no extreme but theirs (Fritsch and Butland's slopes). */
export function curveThrough(corners: readonly Corner[]): string {
  const chords = corners.map(([x, y], i) =>
    i > 0 ? (y - corners[i - 1][1]) / (x - corners[i - 1][0]) : NaN,
  );
  const slopes = chords.map((before, i) => {
    const after = chords[i + 1];
    if (!Number.isFinite(before + after)) return [before, after].find(Number.isFinite) ?? 0;
    return before * after > 0 ? (2 * before * after) / (before + after) : 0;
  });
  const pieces = corners.map(([x, y], i) => {
    if (!Number.isFinite(chords[i])) return lineThrough([[x, y]]);
    const [x0, y0] = corners[i - 1];
    const third = (x - x0) / 3;
    const handles = [x0 + third, y0 + third * slopes[i - 1], x - third, y - third * slopes[i]];
    return `C${[...handles, x, y].map(rounded).join(' ')}`;
  });
  return pieces.join('');
}

export function rectangle({ left, top, width, height }: Box): string {
  const [right, bottom] = [left + width, top + height];
  return `M${rounded(left)} ${rounded(top)}H${rounded(right)}V${rounded(bottom)}H${rounded(left)}Z`;
}

export function circle([x, y]: Corner, radius: number): string {
  const r = rounded(radius);
  return `M${rounded(x - r)} ${rounded(y)}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0Z`;
}
