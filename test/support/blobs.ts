import { writeSeries } from './series.js';

export const SIDE = 64;

/** Gaussian points of σ = 1.5 px on a level of 1. Each is [x, y] or [x, y, height]. */
export function drawBlobs(points) {
  return Float32Array.from({ length: SIDE * SIDE }, (_, at) =>
    points.reduce(
      (sum, [x, y, height = 1]) =>
        sum + height * Math.exp(-(((at % SIDE) - x) ** 2 + (Math.floor(at / SIDE) - y) ** 2) / 4.5),
      1 + 0.001 * Math.sin(at),
    ),
  );
}

export const writeBlobs = (directory, frames) => writeSeries(directory, frames.map(drawBlobs));

/** Outlines the blobs of height 1 at half maximum, and links them. Those under 0.5 are missed. */
export const BLOB_PIPELINE = {
  name: 'blobs',
  inputs: { image: { kind: 'intensity' } },
  stages: {
    bright: { uses: 'threshold', in: { image: 'image' }, with: { level: 1.5 } },
    objects: { uses: 'label', in: { mask: 'bright' } },
    link: { uses: 'assignment', in: { objects: 'objects' } },
  },
  result: 'link',
};

/** The frames of each track, by particle. */
export function framesByTrack(rows) {
  const tracks = {};
  for (const { particle, frame } of rows) (tracks[particle] ??= []).push(frame);
  return tracks;
}
