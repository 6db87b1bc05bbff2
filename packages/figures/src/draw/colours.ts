import { COLOURS, RAMPS, toRgb, type Outline } from '@mbptrack/report';

export const COLOUR_MAPS = { grey: RAMPS.Grey, solar: RAMPS.Solar, 'blue-red': RAMPS['Blue–red'] } as const;
export type ColourMap = keyof typeof COLOUR_MAPS;

/** How pixel values become colours: evenly from `low` to `high`. */
export interface Shading {
  readonly colours: ColourMap;
  readonly low: number;
  readonly high: number;
  /** Of the colour bar. */
  readonly label: string;
}

/** A picture's levels run from 1 to this; 0 is an invalid pixel. */
export const LEVELS = 255;

/** The eye tells no more apart on granulation, and a GIF grows with them. */
const MOVIE_LEVELS = 65;

const TRAILS: Record<ColourMap, { plain: string; signed: string }> = {
  grey: { plain: '#00d9ff', signed: '#ffd21f' },
  solar: { plain: '#7dff5c', signed: '#ffffff' },
  'blue-red': { plain: '#000000', signed: '#000000' },
};

export const outlineColour = (colours: ColourMap, outline: Outline): string =>
  COLOUR_MAPS[colours].inks[outline];
export const trailColour = (colours: ColourMap, polarity: number): string =>
  TRAILS[colours][polarity === 0 ? 'plain' : 'signed'];

const blend = (from: readonly number[], to: readonly number[], share: number): number[] =>
  from.map((part, i) => Math.round(part + share * (to[i] - part)));

function rampOf(colours: ColourMap, count: number): number[][] {
  const stops = COLOUR_MAPS[colours].stops.map(toRgb);
  return Array.from({ length: count }, (_, level) => {
    const position = (level / (count - 1)) * (stops.length - 1);
    const below = Math.min(stops.length - 2, Math.floor(position));
    return blend(stops[below], stops[below + 1], position - below);
  });
}

export const paletteOf = (colours: ColourMap): number[][] => [
  toRgb(COLOURS.invalid),
  ...rampOf(colours, LEVELS),
];

/** At most 256 colours for a whole figure: the lettering, the lines with their soft edges, and the image. */
export function moviePalette(colours: ColourMap): number[][] {
  const { inks } = COLOUR_MAPS[colours];
  const grounds = rampOf(colours, 5).slice(1, 4);
  const lines = [...new Set([...Object.values(inks), ...Object.values(TRAILS[colours])])]
    .map(toRgb)
    .flatMap((ink) => [
      ink,
      ...grounds.flatMap((ground) => [0.25, 0.5, 0.75].map((share) => blend(ground, ink, share))),
    ]);
  const others = [toRgb(COLOURS.invalid), ...(colours === 'grey' ? [] : rampOf('grey', 16)), ...lines];
  return [...others, ...rampOf(colours, MOVIE_LEVELS)];
}
