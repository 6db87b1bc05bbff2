import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { simulateFrames, type SimulatedFrame, type SimulationOptions } from '@mbptrack/analysis';
import { AU_KM, FORMAT_VERSION, kmPerArcsec, type Column, type HeaderCard } from '@mbptrack/core';
import { CsvTableWriter, writeFitsImage } from '@mbptrack/formats';
import { writeJson, inOutputFolder, filesUnder } from '@mbptrack/run-folder';
import { checkpoint } from '../host/checkpoint.js';
import { VERSION } from '../host/installation.js';
import type { Control, OutputOptions } from '../host/options.js';
import { parseScale, parseSeconds } from '../input/flag-values.js';
import { refuseUnfinishedUnless } from '../output/journaled-run.js';

export interface SimulateOptions
  extends Pick<OutputOptions, 'out' | 'force'>, Pick<Control, 'signal' | 'onProgress'> {
  /** 1 unless given. */
  readonly seed?: number;
  /** 40 unless given. */
  readonly frames?: number;
  /** 384 px unless given. */
  readonly width?: number;
  /** The width unless given. */
  readonly height?: number;
  /** `45km` unless given. */
  readonly scale?: string;
  /** `9s` unless given. */
  readonly cadence?: string;
  /** The granulation's rms contrast before the blur. */
  readonly contrast?: number;
  /** The rms noise, as a fraction of the mean intensity. */
  readonly noise?: number;
}

const START_MS = Date.UTC(2000, 0, 1, 12);

const MAPS = [
  { map: 'intensity', folder: '.', unit: undefined },
  { map: 'magnetogram', folder: 'magnetogram', unit: 'G' },
  { map: 'dopplergram', folder: 'dopplergram', unit: 'm/s' },
  { map: 'labels', folder: 'truth-labels', unit: undefined },
] as const;

const TRUTH_COLUMNS: Column[] = [
  { name: 'frame', type: 'integer', help: 'From 0.' },
  { name: 'particle', type: 'integer', help: "The point's identity." },
  { name: 'x', type: 'number', decimals: 3, help: 'In pixels.' },
  { name: 'y', type: 'number', decimals: 3, help: 'In pixels.' },
  { name: 'area_px', type: 'integer', help: 'Within the half-maximum outline.' },
  { name: 'peak', type: 'number', decimals: 3, help: 'Over the mean intensity.' },
  { name: 'ignore', type: 'integer', help: 'Fading, or near the edge.' },
];

function writeMaps(
  directory: string,
  frame: SimulatedFrame,
  index: number,
  settings: SimulationOptions,
): void {
  const { width, height, frames, scaleKm, cadenceS } = settings;
  const cards: HeaderCard[] = [
    { keyword: 'ORIGIN', value: 'mbptrack simulate', comment: 'not an observation' },
    {
      keyword: 'DATE-OBS',
      value: new Date(START_MS + Math.round(1000 * index * cadenceS)).toISOString().slice(0, -1),
    },
    ...[1, 2].flatMap((axis) => [
      { keyword: `CDELT${axis}`, value: scaleKm },
      { keyword: `CUNIT${axis}`, value: 'km' },
    ]),
  ];
  const name = `frame_${String(index).padStart(Math.max(3, String(frames - 1).length), '0')}.fits`;
  for (const { map, folder, unit } of MAPS) {
    mkdirSync(join(directory, folder), { recursive: true });
    writeFitsImage(
      join(directory, folder, name),
      frame[map],
      width,
      height,
      unit ? [...cards, { keyword: 'BUNIT', value: unit }] : cards,
    );
  }
}

function settingsOf(options: SimulateOptions): SimulationOptions {
  const { seed = 1, frames = 40, width = 384, height = width, contrast, noise } = options;
  const scale = parseScale(options.scale) ?? { km: 45 };
  const scaleKm = 'km' in scale ? scale.km : scale.arcsec * kmPerArcsec(AU_KM);
  return {
    seed,
    frames,
    width,
    height,
    scaleKm,
    cadenceS: parseSeconds('--cadence', options.cadence) ?? 9,
    contrast,
    noise,
  };
}

export async function simulate(options: SimulateOptions): Promise<string> {
  const settings = settingsOf(options);
  const frames = simulateFrames(settings);
  return inOutputFolder(options.out, async (folder) => {
    refuseUnfinishedUnless(options.force, folder);
    folder.refuseResultsUnless(options.force);
    const truth = new CsvTableWriter(join(folder.staged, 'truth.csv'), TRUTH_COLUMNS);
    let index = 0;
    try {
      for (const frame of frames) {
        writeMaps(folder.staged, frame, index, settings);
        for (const { particle, x, y, area, peak, ignore } of frame.truth)
          truth.write([index, particle, x, y, area, peak, ignore ? 1 : 0]);
        index++;
        options.onProgress?.({ step: 'simulating', done: index, total: settings.frames });
        await checkpoint(options);
      }
    } finally {
      truth.close();
    }
    const files = filesUnder(folder.staged);
    writeJson(join(folder.staged, 'simulation.json'), {
      formatVersion: FORMAT_VERSION,
      version: VERSION,
      ...settings,
      files,
    });
    folder.publish();
    return folder.directory;
  });
}
