// Seeded series with known statistics, for bench/corrected.ts.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { writeFitsImage } from '@mbptrack/formats';
import { groundBased, simulateFrames, type SimulationOptions } from '@mbptrack/simulator';
import { readFrames } from '../training/frames.js';
import { mottledSeries } from './corrected-mottled.js';

/** One point in one frame. `height` and `area` include the seeing, and `fwhmKm` does not. */
export type TrueRow = Record<
  'particle' | 'x' | 'y' | 'xSun' | 'ySun' | 'fwhmKm' | 'height' | 'area' | 'lifeS',
  number
>;
export type Series = { readonly intensity: Float32Array; readonly truth: readonly TrueRow[] }[];

export interface Recipe {
  /** The side of the square frames in pixels, and the FWHM of the median frame's point-spread function. */
  readonly side: number;
  readonly seeingKm: number;
  make(): Series | Promise<Series>;
}

export const DATA = fileURLToPath(new URL('../../shared/data', import.meta.url));
export const SAMPLING = { scaleKm: 48, cadenceS: 9 };
const FIELD = { width: 288, height: 288, ...SAMPLING };
const GROUND = { seeingKm: 80, conditions: groundBased(FIELD) };
const HINODE = { seeingKm: 160, steadySeeing: true };

function seeded(index: number, population: SimulationOptions['population'] = {}): SimulationOptions {
  const [fwhmKm, lifetimeS] = [[110, 160, 210, 260][index % 4], [120, 240, 400, 720, 180][index % 5]];
  return {
    ...{ ...FIELD, seed: 100 + index, frames: lifetimeS > 300 ? 90 : 60, pointsPerMm2: 0.3 },
    ...(index % 8 < 4 === (index % 2 === 0) ? GROUND : HINODE),
    population: { fwhmKm, lifetimeS, speedKmPerS: 1.2, ...population },
  };
}

/** A series of two parts has the first on its left and the second on its right. They share their granules. */
function simulated(...parts: SimulationOptions[]): Recipe {
  const partAt = (x: number): number => Math.floor((parts.length * Math.max(0, x)) / FIELD.width);
  const make = (): Series => {
    const series = parts.map((options) => [...simulateFrames(options)]);
    return series[0].map(({ intensity }, frame) => ({
      intensity: intensity.map((_, at) => series[partAt(at % FIELD.width)][frame].intensity[at]),
      truth: series.flatMap((frames, part) =>
        frames[frame].truth
          .filter(({ x }) => partAt(x) === part)
          .map((point) => ({ ...point, particle: point.particle + 1e6 * part })),
      ),
    }));
  };
  // Where the seeing varies, the median frame's is 6% over the best.
  return { side: FIELD.width, seeingKm: (parts[0].seeingKm ?? 0) * (parts[0].steadySeeing ? 1 : 1.06), make };
}

function mottled(index: number): Recipe {
  const isSpace = index % 3 === 2;
  const fwhmKm = (isSpace ? [170, 200, 230, 260] : [110, 160, 210, 260])[index % 4];
  const lifetimeS = [120, 240, 400, 720, 180][index % 5];
  const make = async (): Promise<Series> => {
    const [{ data, width }] = await readFrames(join(DATA, 'muram/quiet-granulation.fits'));
    const frames = lifetimeS > 300 ? 100 : 70;
    return mottledSeries(data, width, { seed: 500 + index, frames, fwhmKm, lifetimeS, isSpace });
  };
  return { side: 352, seeingKm: isSpace ? 0 : 34, make };
}

const family = (name: string, first: number, count: number, recipeOf: (index: number) => Recipe) =>
  Object.fromEntries(Array.from({ length: count }, (_, i) => [`${name}-${first + i}`, recipeOf(first + i)]));

/** The method was developed on the series whose names begin with `seed` and `mottled`, and not on the `fresh` ones. */
export const SERIES: Readonly<Record<string, Recipe>> = {
  ...family('seed', 0, 20, (index) => simulated(seeded(index))),
  ...family('fresh-seed', 40, 20, (index) => simulated(seeded(index))),
  ...(existsSync(DATA) && {
    ...family('mottled', 0, 12, mottled),
    ...family('fresh-mottled', 20, 12, mottled),
  }),
  'power-law-1': simulated({ ...seeded(21, { powerLaw: 1 }), pointsPerMm2: 0.6 }),
  'power-law-2': simulated({ ...seeded(26, { powerLaw: 2, fwhmKm: 160 }), pointsPerMm2: 0.8 }),
  'two-sizes': simulated(
    ...[110, 280].map((fwhmKm) => ({
      ...seeded(31, { fwhmKm }),
      ...{ seeingKm: 80, conditions: undefined, pointsPerMm2: 0.4 },
    })),
  ),
};

/** Writes the frames into `folder`, unless they are there, and returns each frame's true points. */
export async function writeSeries(folder: string, recipe: Recipe): Promise<(readonly TrueRow[])[]> {
  const path = `${folder}.json`;
  if (existsSync(path)) return JSON.parse(readFileSync(path, 'utf8')) as TrueRow[][];
  mkdirSync(folder, { recursive: true });
  const truth = (await recipe.make()).map(({ intensity, truth }, frame) => {
    writeFitsImage(join(folder, `${frame}.fits`), intensity, recipe.side, recipe.side);
    return truth;
  });
  writeFileSync(path, JSON.stringify(truth));
  return truth;
}
