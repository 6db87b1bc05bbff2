// The measurements of docs/accuracy.md. `data` is the folder of the reference data.
import { join } from 'node:path';
import { simulateFrames, type SimulationOptions } from '@mbptrack/analysis';
import type { Run } from '@mbptrack/api';
import type { Point } from '@mbptrack/core';
import { readPoints } from '@mbptrack/formats';
import { Elements } from '../packages/analysis/src/simulation/elements.js';
import { Random } from '../packages/analysis/src/simulation/random.js';
import { renderScene, type Scene } from '../packages/analysis/src/simulation/scene.js';
import {
  blur,
  drawFrame,
  readFrames,
  resample,
  resampled,
  withContrast,
  withNoise,
  type Frame,
} from './accuracy-frames.js';
import { positionsIn, type Trial } from './accuracy-trial.js';

const INJECTED_KM = 48;
const SST_KM = 43;
const MURAM_KM = 41.7;
const QUIET_SUN = 'sst/quiet-sun.fits';
// A circle that holds the umbra and most of the penumbra, in pixels.
const SPOT = { x: 560, y: 430, radius: 200 };
const STRONG_GAUSS = 500;
const SAME_OBJECT_PX = 2;

export interface Tracking {
  readonly f1: number;
  readonly idf1: number;
  readonly precision: number;
  readonly recall: number;
  readonly errorPx: number;
}

/** How to alter reference frames before the run. */
export interface Change {
  readonly scaleKm?: number;
  readonly contrast?: number;
}

async function runChanged(
  trial: Trial,
  path: string,
  truthPath: string,
  ownKm: number,
  change: Change,
): Promise<[Run, Point[]]> {
  const { scaleKm = ownKm, contrast } = change;
  const factor = scaleKm / ownKm;
  const alter = (frame: Frame): Frame => resample(contrast ? withContrast(frame, contrast) : frame, factor);
  const input = factor === 1 && !contrast ? path : (await readFrames(path)).map(alter);
  const truth = (await readPoints(truthPath)).map((point) => ({
    ...point,
    x: resampled(point.x, factor),
    y: resampled(point.y, factor),
  }));
  return [await trial.run(input, scaleKm), truth];
}

async function trackingOf(trial: Trial, result: Run, truth: readonly Point[]): Promise<Tracking> {
  const { points } = await trial.score(result, truth);
  return {
    f1: points?.f1 ?? 0,
    idf1: points?.idf1 ?? 0,
    precision: points?.precision ?? NaN,
    recall: points?.recall ?? 0,
    errorPx: points?.centroidErrorPx ?? NaN,
  };
}

export async function onInjected(trial: Trial, data: string, change: Change = {}): Promise<Tracking> {
  const [frames, truth] = [join(data, 'injected'), join(data, 'injected/truth.csv')];
  return trackingOf(trial, ...(await runChanged(trial, frames, truth, INJECTED_KM, change)));
}

export async function onQuietSun(
  trial: Trial,
  data: string,
  change: Change = {},
): Promise<{ recall: number; objects: number }> {
  const picks = join(data, 'sst/quiet-sun-clear-points.csv');
  const [result, truth] = await runChanged(trial, join(data, QUIET_SUN), picks, SST_KM, change);
  const { coverage } = await trial.score(result, truth);
  return { recall: coverage?.recall ?? 0, objects: positionsIn(result).length };
}

export async function onMuram(trial: Trial, data: string): Promise<{ onField: number; objects: number }> {
  let [onField, objects] = [0, 0];
  for (const name of ['030G', '050G', '100G', '200G']) {
    const [intensity] = await readFrames(join(data, `muram/ic_${name}.fits`));
    const field = resample((await readFrames(join(data, `muram/bz_${name}.fits`)))[0], 2).data;
    const result = await trial.run([resample(blur(intensity, 1.5), 2)], MURAM_KM);
    onField += new Set(
      result.labels(0).filter((label, at) => label > 0 && Math.abs(field[at]) > STRONG_GAUSS),
    ).size;
    objects += positionsIn(result).length;
  }
  return { onField, objects };
}

export async function onSunspot(trial: Trial, data: string): Promise<{ inSpot: number; objects: number }> {
  const found = positionsIn(await trial.run(join(data, 'sst/sunspot.fits'), SST_KM));
  const inSpot = found.filter(({ x, y }) => Math.hypot(x - SPOT.x, y - SPOT.y) < SPOT.radius);
  return { inSpot: inSpot.length, objects: found.length };
}

/** Twice the objects that pair up, over the objects of both. */
function sameObjects(first: readonly Point[], second: readonly Point[]): number {
  const free = new Set(second);
  for (const { x, y } of first) {
    const partner = second.find(
      (other) => free.has(other) && Math.hypot(other.x - x, other.y - y) <= SAME_OBJECT_PX,
    );
    if (partner) free.delete(partner);
  }
  return (2 * (second.length - free.size)) / (first.length + second.length);
}

/** The worst agreement of the frame with itself rotated, flipped and multiplied. */
export async function underSymmetry(trial: Trial, data: string): Promise<number> {
  const [frame] = await readFrames(join(data, QUIET_SUN));
  const { width, height } = frame;
  const plain = positionsIn(await trial.run([frame], SST_KM));
  const agreement = async (
    size: [number, number],
    source: (point: Point) => Point,
    gain = 1,
  ): Promise<number> => {
    const copy = drawFrame(...size, (x, y) => {
      const from = source({ x, y });
      return gain * frame.data[from.y * width + from.x];
    });
    return sameObjects(plain, positionsIn(await trial.run([copy], SST_KM)).map(source));
  };
  return Math.min(
    await agreement([height, width], ({ x, y }) => ({ x: y, y: height - 1 - x })),
    await agreement([width, height], ({ x, y }) => ({ x: width - 1 - x, y })),
    await agreement([width, height], (point) => point, 0.0037),
  );
}

/** The mean agreement of two copies of a frame, each with its own 1% of noise, over the three pairs of three copies. */
export async function underNoise(trial: Trial, data: string): Promise<number> {
  const [frame] = await readFrames(join(data, QUIET_SUN));
  const found: Point[][] = [];
  for (const seed of [1, 2, 3])
    found.push(positionsIn(await trial.run([withNoise(frame, 0.01, seed)], SST_KM)));
  return found.reduce((sum, one, index) => sum + sameObjects(one, found[(index + 1) % 3]), 0) / 3;
}

async function onScenes(
  trial: Trial,
  scenes: readonly Scene[],
  sampling: Omit<SimulationOptions, 'seed' | 'frames'>,
): Promise<Tracking> {
  const { width, height, scaleKm, cadenceS } = sampling;
  const frames = scenes.map(({ intensity }) => ({ width, height, data: intensity }));
  const truth = scenes.flatMap((scene, frame) => scene.truth.map((point) => ({ ...point, frame })));
  return trackingOf(trial, await trial.run(frames, scaleKm, cadenceS), truth);
}

export function onSimulation(trial: Trial, options: SimulationOptions): Promise<Tracking> {
  return onScenes(trial, [...simulateFrames(options)], options);
}

/** The simulator's points on the half of the MURaM granulation that `injected` does not use. */
export async function onOtherGranulation(trial: Trial, data: string): Promise<Tracking> {
  const [whole] = await readFrames(join(data, 'muram/quiet-granulation.fits'));
  const half = drawFrame(whole.width - 512, whole.height, (x, y) => whole.data[y * whole.width + 512 + x]);
  const brightness = withContrast(half, 1).data.map((value) => value - 1);
  // The darker the pixel, the nearer it is taken to be to a lane's middle.
  const insideKm = blur({ ...half, data: brightness }, 1.2).data.map((value) => 110 + 70 * value);
  const [surface, random] = [{ brightness, insideKm }, new Random(1)];
  const field = { width: half.width, height: half.height, scaleKm: INJECTED_KM, cadenceS: 9 };
  const style = { perMm2: 0.3, brightness: 3.6, widthKm: 140, chaining: 0.3, ribbons: 0.05, moat: 0 };
  const elements = new Elements(field, random.fork(), style);
  const scenes = Array.from({ length: 30 }, (_, frame) => {
    const view = { atS: frame * field.cadenceS, contrast: 0.15, blurKm: frame % 10 === 7 ? 220 : 130 };
    const scene = renderScene(field, surface, elements.advance(view.atS, surface), view);
    random.addNoise(scene.intensity, 0.006);
    return scene;
  });
  return onScenes(trial, scenes, field);
}
