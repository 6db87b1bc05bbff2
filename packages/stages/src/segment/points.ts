import {
  defineFrameStage,
  param,
  type DetectedObject,
  type Point,
  type Position,
} from '@mbptrack/core/plugin';

const byFrame = new WeakMap<readonly Point[], Map<number | undefined, Point[]>>();

/** The points of one frame, and those that name no frame. */
function pointsIn(points: readonly Point[], frame: number): Point[] {
  let frames = byFrame.get(points);
  if (!frames) {
    byFrame.set(points, (frames = new Map()));
    for (const point of points) {
      if (!frames.get(point.frame)?.push(point)) frames.set(point.frame, [point]);
    }
  }
  return [...(frames.get(frame) ?? []), ...(frames.get(undefined) ?? [])];
}

/** The valid pixels within `radius` of a position, nearest first, with their distances. */
function pixelsNear(
  { x, y }: Position,
  radius: number,
  data: Float32Array,
  width: number,
): [number, number][] {
  const near: [at: number, distance: number][] = [];
  for (let v = Math.max(0, Math.ceil(y - radius)); v <= y + radius && v * width < data.length; v++) {
    for (let u = Math.max(0, Math.ceil(x - radius)); u <= x + radius && u < width; u++) {
      const distance = Math.hypot(u - x, v - y);
      if (distance <= radius && !Number.isNaN(data[v * width + u])) near.push([v * width + u, distance]);
    }
  }
  return near.sort((a, b) => a[1] - b[1]);
}

/** How far a position may look for a pixel of its own. */
const OWN_PIXEL_REACH = 1.5;

/** Discs that share no pixel: each position first takes one pixel, and the rest go to the nearest position. */
function discsAt(
  positions: readonly Position[],
  radius: number,
  data: Float32Array,
  width: number,
): DetectedObject[] {
  const claims = new Map<number, { owner: number; distance: number }>();
  const placed = positions.filter((position, owner) => {
    const free = pixelsNear(position, OWN_PIXEL_REACH, data, width).find(([at]) => !claims.has(at));
    if (free) claims.set(free[0], { owner, distance: -1 });
    return free;
  });
  const hasPixel = new Set(placed);
  positions.forEach((position, owner) => {
    if (!hasPixel.has(position)) return;
    for (const [at, distance] of pixelsNear(position, radius, data, width)) {
      if (distance < (claims.get(at)?.distance ?? Infinity)) claims.set(at, { owner, distance });
    }
  });
  const discs = positions.map((): number[] => []);
  for (const [at, { owner }] of claims) discs[owner].push(at);
  return positions.flatMap(({ x, y }, owner) =>
    discs[owner].length > 0 ? [{ pixels: Int32Array.from(discs[owner]).sort(), x, y, fitted: true }] : [],
  );
}

export const points = defineFrameStage({
  name: 'points',
  summary:
    'Makes an object at each position in a file, so that trackers and measurements can run on given positions.',
  role: 'segment',
  inputs: { image: 'image' },
  output: 'objects',
  parameters: {
    file: param.points({
      help: 'Positions in stored-frame pixels, in columns x and y. Without a frame column they stand in every frame.',
    }),
    radius: param.length({
      default: '2 px',
      min: 0,
      max: 200,
      help: 'Radius of the disc that each object covers.',
    }),
  },
  dropReason: 'the file has no position there',
  run({ image }, { grid, params, frame, fromFile, warn }) {
    const positions = pointsIn(params.file, frame.index).map(({ x, y }) => fromFile(x, y));
    const objects = discsAt(positions, params.radius, image.data, grid.width);
    if (objects.length < positions.length) {
      warn('Some given positions have no valid pixel of their own, as outside the frame, and were left out.');
    }
    return objects;
  },
});
