import type { Font } from '../font.js';
import { BLACK, type Shape, type TextShape } from '../scene.js';

/** What all parts of a figure share. */
export interface Page {
  /** In points. */
  readonly width: number;
  readonly fontSize: number;
  readonly font: Font;
  readonly title?: string;
  /** The least width of outlines and trails, where the output cannot show the usual one. */
  readonly thinnestLine?: number;
}

export const FRAME_WIDTH = 0.6;
/** Half the height of a digit, in font sizes. */
export const HALF_DIGIT = 0.36;

type Placing = Partial<Pick<TextShape, 'size' | 'colour' | 'anchor' | 'upright'>> & {
  readonly room?: number;
};

/** It shrinks to fit the `room`. */
export function label(page: Page, words: string, x: number, y: number, placing: Placing = {}): TextShape {
  const { room = Infinity, size = page.fontSize, ...rest } = placing;
  const text = words.replace(/\s+/g, ' ');
  const fitted = size * Math.min(1, room / page.font.widthOf(text, size));
  return { kind: 'text', text, x, y, colour: BLACK, ...rest, size: fitted };
}

/** The room above the frame. */
export const headroom = ({ title, fontSize }: Page): number => (title ? 1.6 : 0.6) * fontSize;

export function titleOver(page: Page, left: number, width: number): Shape[] {
  const { title, fontSize } = page;
  return title ? [label(page, title, left + width / 2, 1.05 * fontSize, { anchor: 0.5, room: width })] : [];
}
