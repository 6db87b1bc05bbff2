/** Shared by the overlay and the page. They stand out on grey, also for the colour-blind. */
export const COLOURS = {
  invalid: '#1d2a44',
  unsigned: '#ffd21f',
  positive: '#ff6a3d',
  negative: '#2ec4ff',
  filled: '#e879f9',
} as const;

export type Outline = Exclude<keyof typeof COLOURS, 'invalid'>;

export function outlineOf(polarity: number, filled: boolean): Outline {
  if (filled) return 'filled';
  return polarity > 0 ? 'positive' : polarity < 0 ? 'negative' : 'unsigned';
}

export function toRgb(hex: string): number[] {
  return [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
}
