// The FWHM and the diameter found against the true FWHM, for bright points from 100 to 400 km wide.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Run } from '@mbptrack/api';
import { simulateFrames } from '@mbptrack/simulator';
import { addRestorationNoise } from '../packages/simulator/src/camera.js';
import { Elements } from '../packages/simulator/src/elements.js';
import { createGranulation, QUIET_SUN, type Granulation } from '../packages/simulator/src/granulation.js';
import { Random } from '../packages/simulator/src/random.js';
import { renderScene, type Scene, type TruePoint } from '../packages/simulator/src/scene.js';
import { drawFrame, readFrames } from '../training/frames.js';
import { surfaceOf } from '../training/surfaces.js';
import { INJECTED_KM } from './accuracy-figures.js';
import { resample } from './accuracy-frames.js';
import { FRAME_ALONE, type Trial } from './accuracy-trial.js';

export const WIDTH_EDGES_KM = [100, 150, 200, 250, 300, 350, 400];
const LEAST_PEAK = 1.35;
const MATCH_KM = 145;
const CONTRAST = 0.12;
const RESTORATION_NOISE = 0.15;
const EVOLVING_KM = 48;

type KnownPoint = Pick<TruePoint, 'x' | 'y' | 'peak' | 'fwhmKm' | 'ignore'> & { readonly frame: number };

/** The means of a bin of true FWHM. `fwhm` and `diameter` are found over true; `found` is the share found. */
export type WidthBin = Record<'count' | 'found' | 'fwhm' | 'diameter', number>;

export interface Sampling {
  readonly scaleKm: number;
  /** The FWHM of the point-spread function. */
  readonly seeingKm: number;
  readonly frames: number;
  /** The ratio of the axes of points that keep apart. Their long axes lie roughly along the lane. */
  readonly elongation?: number;
}

interface Ratio {
  readonly trueKm: number;
  /** A point that was missed has no sizes. */
  readonly sizes?: Pick<WidthBin, 'fwhm' | 'diameter'>;
}

/** Compares each bright point with its FWHM after the seeing. */
function ratiosIn(result: Run, truth: readonly KnownPoint[], scaleKm: number, seeingKm: number): Ratio[] {
  const rows = [...result.rows('detections')];
  return truth
    .filter(({ ignore, peak }) => !ignore && peak > LEAST_PEAK)
    .map(({ frame, x, y, fwhmKm }) => {
      const distanceKm = (row: (typeof rows)[0]): number =>
        scaleKm * Math.hypot(Number(row.x) - x, Number(row.y) - y);
      const [match] = rows
        .filter((row) => row.frame === frame && distanceKm(row) < MATCH_KM)
        .sort((a, b) => distanceKm(a) - distanceKm(b));
      const seenKm = Math.hypot(fwhmKm, seeingKm);
      const sizes = match && {
        fwhm: Number(match.fwhm_km) / seenKm,
        diameter: Number(match.diameter_km) / seenKm,
      };
      return { trueKm: fwhmKm, sizes };
    });
}

function binned(ratios: readonly Ratio[]): WidthBin[] {
  return WIDTH_EDGES_KM.slice(1).map((high, index) => {
    const inBin = ratios.filter(({ trueKm }) => trueKm >= WIDTH_EDGES_KM[index] && trueKm < high);
    const found = inBin.flatMap(({ sizes }) => sizes ?? []);
    const [fwhm, diameter] = (['fwhm', 'diameter'] as const).map((name) => {
      const values = found.map((sizes) => sizes[name]).filter((value) => value > 0);
      return values.reduce((sum, value) => sum + value, 0) / values.length;
    });
    return { count: inBin.length, found: found.length / inBin.length, fwhm, diameter };
  });
}

/** The scenes are unrelated, so each is judged alone. */
async function onScenes(
  trial: Trial,
  scenes: readonly Scene[],
  width: number,
  sampling: Sampling,
): Promise<WidthBin[]> {
  const alone = trial.with({ clean: false, set: { ...FRAME_ALONE, 'lifetime.minLifetime': '0s' } });
  const frames = scenes.map(({ intensity: data }) => ({ width, height: data.length / width, data }));
  const truth = scenes.flatMap((scene, frame) => scene.truth.map((point) => ({ ...point, frame })));
  const { scaleKm, seeingKm } = sampling;
  return binned(ratiosIn(await alone.run(frames, scaleKm), truth, scaleKm, seeingKm));
}

/** Gaussian points, apart from each other, in the lanes of a surface. */
function onSurface(
  trial: Trial,
  surface: Granulation,
  width: number,
  sampling: Sampling,
): Promise<WidthBin[]> {
  const { scaleKm, seeingKm, frames, elongation = 1 } = sampling;
  const [grid, random] = [{ width, height: surface.brightness.length / width, scaleKm }, new Random(41)];
  // The population's width only keeps the points apart; each gets another below.
  const style = {
    perMm2: 0.25,
    brightness: 5.2,
    widthKm: 0,
    chaining: 0,
    ribbons: 0,
    moat: 0,
    population: { fwhmKm: 600 },
  };
  const scenes = Array.from({ length: frames }, () => {
    const elements = new Elements(grid, random.fork(), style)
      .advance(0, surface)
      .map((element) => ({ ...element, width: random.uniform(100, 400), elongation, flatness: 2 }));
    const scene = renderScene(grid, surface, elements, { atS: 0, contrast: CONTRAST, blurKm: seeingKm });
    addRestorationNoise(scene.intensity, width, RESTORATION_NOISE * CONTRAST, random);
    return scene;
  });
  return onScenes(trial, scenes, width, sampling);
}

/** Measures the widths on the half of the MURaM granulation that training does not use. */
export async function widthsOnMuram(trial: Trial, data: string, sampling: Sampling): Promise<WidthBin[]> {
  const [whole] = await readFrames(join(data, 'muram/quiet-granulation.fits'));
  const half = drawFrame(whole.width - 512, whole.height, (x, y) => whole.data[y * whole.width + 512 + x]);
  const frame = resample(half, sampling.scaleKm / INJECTED_KM);
  return onSurface(trial, surfaceOf({ ...frame, scaleKm: sampling.scaleKm }), frame.width, sampling);
}

export function widthsOnSimulatedGranules(
  trial: Trial,
  side: number,
  sampling: Sampling,
): Promise<WidthBin[]> {
  const grid = { width: side, height: side, scaleKm: sampling.scaleKm };
  return onSurface(trial, createGranulation(grid, new Random(40), QUIET_SUN)(0), side, sampling);
}

/** The points of `simulate --fwhm`, which are elongated and form chains. */
export function widthsInChains(trial: Trial, side: number, sampling: Sampling): Promise<WidthBin[]> {
  const scenes = Array.from({ length: sampling.frames }, (_, index) => {
    const population = { fwhmKm: 120 + (240 * index) / (sampling.frames - 1) };
    const options = { ...sampling, seed: 50 + index, width: side, height: side, frames: 1, cadenceS: 9 };
    return [...simulateFrames({ ...options, pointsPerMm2: 0.3, population })][0];
  });
  return onScenes(trial, scenes, side, sampling);
}

/** The seeing of these series is slight and not stated, so the truth is the FWHM before it. */
export async function widthsOnEvolving(trial: Trial, data: string): Promise<WidthBin[]> {
  const ratios: Ratio[] = [];
  for (const name of ['wide', 'long-lived']) {
    const text = readFileSync(join(data, `evolving/${name}-truth.csv`), 'utf8');
    const [header, ...rows] = text
      .trim()
      .split(/\r?\n/)
      .map((line) => line.split(','));
    const truth = rows.map((row) => {
      const [frame, x, y, peak, fwhmKm, ignore] = ['frame', 'x', 'y', 'peak', 'fwhm_km', 'ignore'].map(
        (column) => Number(row[header.indexOf(column)]),
      );
      return { frame, x, y, peak, fwhmKm, ignore: ignore > 0 };
    });
    const result = await trial.run(join(data, `evolving/${name}.fits`), EVOLVING_KM);
    ratios.push(...ratiosIn(result, truth, EVOLVING_KM, 0));
  }
  return binned(ratios);
}
