import { frame, text, type Markish, type ScaleOptions } from '@observablehq/plot';

/** What one figure shows. The figure supplies the size and the style. */
export interface Chart {
  readonly x: ScaleOptions;
  readonly y: ScaleOptions;
  readonly marks: readonly Markish[];
}

export const INK = '#1b2430';
export const DATA = '#2f6db5';
export const FIT = '#d1495b';
export const FAINT = '#8792a2';
/** After Okabe and Ito, for the colour-blind. */
const SERIES = [DATA, '#e08a00', '#009e73', '#cc5fa0', '#d55e00', '#56b4e9', '#555555'];

export function seriesColour(index: number): string {
  return SERIES[index % SERIES.length];
}

export type Corner = 'top-right' | 'top-left';

/** Lines of text in a corner. They stand in for a legend, which would not be part of the saved file. */
export function notes(
  lines: readonly (readonly [string, string])[],
  corner: Corner = 'top-right',
): Markish[] {
  return lines.map(([line, fill], i) =>
    text([line], {
      ...{ frameAnchor: corner, fill, dx: corner === 'top-left' ? 10 : -10, dy: 9 + 16 * i },
      ...{ stroke: 'white', strokeWidth: 4, textOverflow: 'ellipsis', lineWidth: 26 },
    }),
  );
}

export const border = (): Markish => frame({ stroke: INK });
