// In a burst the Sun stands still, so whatever moves is the image. Patches of it are followed here by plain
// cross-correlation, which shares no code with the stage on trial, and their positions go through a run.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openRun, run } from '@mbptrack/api';

export interface Burst {
  readonly path: string;
  readonly frames: readonly Float32Array[];
  readonly width: number;
}

const [HALF_PATCH, SPACING, SEARCH] = [12, 32, 4];
const PIPELINE = `inputs: { image: { kind: intensity } }
clean: true
stages:
  patches: { uses: points, in: { image: image }, with: { file: patches.csv } }
  link: { uses: assignment, in: { objects: patches }, with: { jitter: 8 px } }
result: link`;

function correlation(
  a: Float32Array,
  b: Float32Array,
  width: number,
  centre: number,
  offset: number,
): number {
  let count = 0,
    sumA = 0,
    sumB = 0,
    aa = 0,
    ab = 0,
    bb = 0;
  for (let y = -HALF_PATCH; y <= HALF_PATCH; y++) {
    for (let at = centre + y * width - HALF_PATCH; at <= centre + y * width + HALF_PATCH; at++) {
      count++;
      sumA += a[at];
      sumB += b[at + offset];
      aa += a[at] ** 2;
      ab += a[at] * b[at + offset];
      bb += b[at + offset] ** 2;
    }
  }
  return (count * ab - sumA * sumB) / Math.sqrt((count * aa - sumA ** 2) * (count * bb - sumB ** 2));
}

/** Where the patch of `mean` round (x, y) lies in a frame: the top of a quadratic through the best whole shift. */
function follow(
  mean: Float32Array,
  frame: Float32Array,
  width: number,
  x: number,
  y: number,
): [number, number] {
  const at = (dx: number, dy: number): number =>
    correlation(mean, frame, width, y * width + x, dy * width + dx);
  let best = { dx: 0, dy: 0, value: -1 };
  for (let dy = -SEARCH; dy <= SEARCH; dy++)
    for (let dx = -SEARCH; dx <= SEARCH; dx++)
      if (at(dx, dy) > best.value) best = { dx, dy, value: at(dx, dy) };
  const near = (i: number, j: number): number => at(best.dx + i, best.dy + j);
  const [slopeX, slopeY] = [(near(1, 0) - near(-1, 0)) / 2, (near(0, 1) - near(0, -1)) / 2];
  const [xx, yy] = [near(1, 0) + near(-1, 0) - 2 * best.value, near(0, 1) + near(0, -1) - 2 * best.value];
  const xy = (near(1, 1) + near(-1, -1) - near(1, -1) - near(-1, 1)) / 4;
  const determinant = xx * yy - xy * xy;
  return [
    x + best.dx + (slopeY * xy - slopeX * yy) / determinant,
    y + best.dy + (slopeX * xy - slopeY * xx) / determinant,
  ];
}

/** The rms scatter on each axis of the patches about their own means, in pixels. */
export async function burstMotion(
  { path, frames, width }: Burst,
  scale: string,
  folder: string,
): Promise<{ storedPx: number; steadyPx: number }> {
  const mean = frames[0].map((_, at) => frames.reduce((sum, frame) => sum + frame[at], 0) / frames.length);
  const lines = ['frame,x,y'];
  frames.forEach((frame, index) => {
    for (let y = SPACING; y <= mean.length / width - SPACING; y += SPACING)
      for (let x = SPACING; x <= width - SPACING; x += SPACING)
        lines.push([index, ...follow(mean, frame, width, x, y)].join());
  });
  writeFileSync(join(folder, 'patches.csv'), lines.join('\n'));
  writeFileSync(join(folder, 'patches.yaml'), PIPELINE);
  const { directory } = await run({
    pipeline: join(folder, 'patches.yaml'),
    inputs: path,
    scale,
    cadence: '1s',
    out: join(folder, 'burst'),
    report: false,
    force: true,
  });
  const tracks = new Map<unknown, Record<string, number>[]>();
  for (const row of openRun(directory).rows('detections') as Iterable<Record<string, number>>)
    tracks.set(row.particle, [...(tracks.get(row.particle) ?? []), row]);
  const scatter = (columns: readonly string[]): number => {
    const squares = [...tracks.values()].flatMap((rows) =>
      columns.flatMap((name) => {
        const middle = rows.reduce((sum, row) => sum + row[name], 0) / rows.length;
        return rows.map((row) => (row[name] - middle) ** 2);
      }),
    );
    return Math.sqrt(squares.reduce((sum, square) => sum + square, 0) / squares.length);
  };
  return { storedPx: scatter(['x', 'y']), steadyPx: scatter(['x_steady', 'y_steady']) };
}
