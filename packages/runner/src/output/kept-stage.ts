import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import {
  INVALID,
  isAbsent,
  tableOf,
  type Absent,
  type GraphNode,
  type Image,
  type Mask,
  type ObjectTable,
  type Value,
} from '@mbptrack/core';
import { ImageCubeWriter, LabelCubeWriter } from '@mbptrack/formats';
import { Numbering } from './numbering.js';

export interface KeptStage {
  write(value: Value | ObjectTable | Absent): void;
  close(): void;
}

/** Writes a stage's output for every frame as a FITS cube on the stage's own grid. */
export function keepStage(path: string, node: GraphNode, frames: number): KeptStage {
  mkdirSync(dirname(path), { recursive: true });
  const { width, height } = node.grid;
  const type = node.stage?.output ?? 'image';
  if (type === 'objects' || type === 'tracks') {
    const labels = new LabelCubeWriter(path, { width, height, frames, wcs: null });
    const overFrames = new Numbering(true);
    return {
      write(value) {
        const numbering = type === 'tracks' ? overFrames : new Numbering(false);
        const objects = isAbsent(value) ? tableOf([]) : (value as ObjectTable);
        const { particles, indices } = numbering.assign(objects);
        labels.write(
          Array.from(particles, (particle, i) => ({
            particle,
            pixels: objects.pixels.subarray(objects.starts[indices[i]], objects.ends[indices[i]]),
          })),
        );
      },
      close: () => labels.close(),
    };
  }
  const isMask = type === 'mask';
  const cards = isMask ? [{ keyword: 'BLANK', value: INVALID, comment: 'invalid pixels' }] : [];
  const cube = new ImageCubeWriter(path, {
    width,
    height,
    frames,
    type: isMask ? 'uint8' : 'float32',
    cards,
  });
  const invalidPlane = (): Uint8Array | Float32Array =>
    isMask ? new Uint8Array(width * height).fill(INVALID) : new Float32Array(width * height).fill(NaN);
  return {
    write: (value) => cube.write(isAbsent(value) ? invalidPlane() : (value as Image | Mask).data),
    close: () => cube.close(),
  };
}
