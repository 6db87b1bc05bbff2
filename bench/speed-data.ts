// Long series made from one real frame, so that the detectors meet real granulation.
import { appendFileSync, existsSync, linkSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { simulateFrames } from '@mbptrack/simulator';
import { formatsPlugin, openSeries, SeriesReader, writeFitsImage } from '@mbptrack/formats';
import { Random } from '../packages/simulator/src/random.js';
import { sampleBilinear } from '../packages/kernels/src/sample.js';

export interface Scene {
  readonly name: string;
  readonly data: Float32Array;
  readonly width: number;
  readonly height: number;
}

const NOISE = 0.005;
const DRIFT_PX = 0.3;

export async function loadScene(path: string): Promise<Scene> {
  if (!existsSync(path)) {
    const [{ intensity }] = simulateFrames({
      seed: 1,
      width: 1024,
      height: 1024,
      frames: 1,
      scaleKm: 43,
      cadenceS: 9,
    });
    return { name: 'a simulated frame', data: intensity, width: 1024, height: 1024 };
  }
  const readers = formatsPlugin.readers ?? [];
  const series = await openSeries([path], readers);
  const { width, height } = series;
  const data = new Float32Array(width * height);
  const reader = new SeriesReader(series, readers);
  await reader.read(0, data);
  reader.close();
  return { name: 'the SST quiet-Sun frame', data, width, height };
}

/** Folds a position back and forth into 0 … last. */
function mirrored(position: number, last: number): number {
  return last - Math.abs((position % (2 * last)) - last);
}

const frameName = (index: number): string => `frame_${String(index).padStart(4, '0')}.fits`;

/** The scene, mirrored out to a square, drifting, with fresh noise in each frame. */
export function writeFrames(
  directory: string,
  { data, width, height }: Scene,
  side: number,
  count: number,
): string {
  mkdirSync(directory);
  const random = new Random(1);
  const mean = data.reduce((sum, value) => sum + value) / data.length;
  const frame = new Float32Array(side * side);
  for (let index = 0; index < count; index++) {
    for (let y = 0; y < side; y++) {
      const row = mirrored(y, height - 1);
      for (let x = 0; x < side; x++) {
        frame[y * side + x] = sampleBilinear(
          data,
          width,
          height,
          mirrored(x + DRIFT_PX * index, width - 1),
          row,
        );
      }
    }
    random.addNoise(frame, NOISE * mean);
    writeFitsImage(join(directory, frameName(index)), frame, side, side);
  }
  return directory;
}

/** A longer series that plays the same files forwards and backwards, and so takes no more disk. */
export function linkFrames(directory: string, source: string, available: number, count: number): string {
  mkdirSync(directory);
  for (let index = 0; index < count; index++) {
    linkSync(join(source, frameName(mirrored(index, available - 1))), join(directory, frameName(index)));
  }
  return directory;
}

/** A table of 2,000 positions a frame, which take a random walk and live for 27 frames on average. */
export function writePositions(path: string, frames: number): string {
  const random = new Random(1);
  const place = (): number[] => [random.uniform(0, 2040), random.uniform(0, 2040)];
  let points = Array.from({ length: 2000 }, place);
  appendFileSync(path, 'frame,x,y\n');
  for (let frame = 0; frame < frames; frame++) {
    points = points.map((point) =>
      random.uniform() < 1 / 27 ? place() : point.map((at) => Math.abs(at + 0.4 * random.normal())),
    );
    appendFileSync(path, points.map(([x, y]) => `${frame},${x.toFixed(3)},${y.toFixed(3)}\n`).join(''));
  }
  return path;
}
