import { readFileSync } from 'node:fs';
import Papa from 'papaparse';
import { BLOB_PIPELINE, drawBlobs, SIDE } from './blobs.js';
import { quickRun, writeSeries } from './series.js';

// One point drifts 0.5 px a frame. It is too faint to detect in frames 0-2, 6 and 10-11.
export const HEIGHTS = [0.1, 0.2, 0.3, 1, 1, 1, 0.4, 1, 1, 1, 0.3, 0.1];
export const placeAt = (frame) => ({ x: 20 + 0.5 * Math.min(9, Math.max(3, frame)), y: 41 });

/** 50 km/px and 9 s. The channel `bz` is −100 G times the frame's number, everywhere. */
export async function followedRun(at, name, options = {}, headerOf = undefined) {
  const frames = HEIGHTS.map((height, i) =>
    drawBlobs([[placeAt(i).x, placeAt(i).y, height]]).map((it) => 1000 * it),
  );
  const fields = frames.map((_, i) => new Float32Array(SIDE * SIDE).fill(-100 * i));
  const { stages } = BLOB_PIPELINE;
  await quickRun(writeSeries(at(`${name}-frames`), frames, { headerOf }), at(name), {
    pipeline: {
      ...BLOB_PIPELINE,
      stages: {
        ...stages,
        bright: { ...stages.bright, with: { level: 1500 } },
        link: { ...stages.link, with: { maxGap: '2 frames' } },
      },
    },
    ...(!headerOf && { channels: { bz: writeSeries(at(`${name}-bz`), fields, { unit: 'G' }) } }),
    keepPadding: true,
    ...options,
  });
  return at(name);
}

export const readCurves = (directory) =>
  Papa.parse(readFileSync(`${directory}/light-curves.csv`, 'utf8').trim(), {
    header: true,
    dynamicTyping: true,
  }).data;
