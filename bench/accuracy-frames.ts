// Reads the reference frames and makes the altered copies that the accuracy benchmark runs on.
import { formatsPlugin, openSeries, SeriesReader } from '@mbptrack/formats';
import { meanAndDeviation } from '../packages/analysis/src/simulation/field.js';
import { Random } from '../packages/analysis/src/simulation/random.js';
import { gaussianBlur } from '../packages/kernels/src/blur.js';
import { sampleBilinear } from '../packages/kernels/src/sample.js';

export interface Frame {
  readonly width: number;
  readonly height: number;
  readonly data: Float32Array;
}

export async function readFrames(path: string): Promise<Frame[]> {
  const readers = formatsPlugin.readers ?? [];
  const series = await openSeries([path], readers);
  const { width, height } = series;
  const reader = new SeriesReader(series, readers);
  const frames = series.frames.map(() => ({ width, height, data: new Float32Array(width * height) }));
  for (const [index, { data }] of frames.entries()) await reader.read(index, data);
  await reader.close();
  return frames;
}

export function drawFrame(width: number, height: number, valueAt: (x: number, y: number) => number): Frame {
  const data = new Float32Array(width * height).map((_, at) => valueAt(at % width, Math.floor(at / width)));
  return { width, height, data };
}

export function blur(frame: Frame, sigma: number): Frame {
  return { ...frame, data: gaussianBlur(frame.data, frame.width, frame.height, sigma) };
}

/** Where a position lies after `resample`. */
export function resampled(position: number, factor: number): number {
  return (position + 0.5) / factor - 0.5;
}

/** The frame in pixels `factor` times as wide. Each is the mean over its area, so 2 bins 2 × 2. */
export function resample({ width, height, data }: Frame, factor: number): Frame {
  const parts = Math.ceil(factor);
  return drawFrame(Math.floor(width / factor), Math.floor(height / factor), (x, y) => {
    let sum = 0;
    for (let part = 0; part < parts * parts; part++) {
      const across = x + ((part % parts) + 0.5) / parts;
      const down = y + (Math.floor(part / parts) + 0.5) / parts;
      sum += sampleBilinear(data, width, height, across * factor - 0.5, down * factor - 0.5);
    }
    return sum / (parts * parts);
  });
}

export function withContrast(frame: Frame, contrast: number): Frame {
  const { mean, deviation } = meanAndDeviation(frame.data);
  return { ...frame, data: frame.data.map((value) => 1 + (contrast * (value - mean)) / deviation) };
}

/** Adds white noise, as a fraction of the mean. */
export function withNoise(frame: Frame, noise: number, seed: number): Frame {
  const random = new Random(seed);
  const sigma = noise * meanAndDeviation(frame.data).mean;
  return { ...frame, data: frame.data.map((value) => value + sigma * random.normal()) };
}
