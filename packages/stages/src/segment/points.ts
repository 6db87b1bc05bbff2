import { defineFrameStage, param, type DetectedObject, type Point } from '@mbptrack/core/plugin';
import { discPixels, shareOut } from './points/claims.js';
import { aboveHalfMaximum, outlineRadius, signAt } from './points/half-maximum.js';

const byFrame = new WeakMap<object, Map<number | undefined, Int32Array>>();

/** The rows of one frame's points, and of those that name no frame. A linked table cannot be indexed, but has `at`. */
function rowsIn(points: Pick<readonly Point[], 'length' | 'at'>, frame: number): number[] {
  let frames = byFrame.get(points);
  if (!frames) {
    const lists = new Map<number | undefined, number[]>();
    for (let row = 0; row < points.length; row++) {
      const key = points.at(row)?.frame;
      if (!lists.get(key)?.push(row)) lists.set(key, [row]);
    }
    byFrame.set(points, (frames = new Map([...lists].map(([key, rows]) => [key, new Int32Array(rows)]))));
  }
  return [...(frames.get(frame) ?? []), ...(frames.get(undefined) ?? [])];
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
      help: 'A table with the columns x and y, in the pixels of the input files. Without a frame column, the positions apply to every frame.',
    }),
    outline: param.choice({
      options: ['disc', 'half-maximum', 'marker'],
      default: 'disc',
      help: 'disc draws a disc, and half-maximum follows that contour in the image. marker is a disc that moves to the nearest free pixel if its own is taken.',
    }),
    radius: param.length({
      default: '2 px',
      min: 0,
      max: 200,
      help: 'Radius of the disc that each object covers.',
    }),
  },
  columns: [{ name: 'given_row', type: 'integer', help: 'Its row in the given table, from 0.' }],
  dropReason: 'the file has no position there',
  run({ image }, { params: { file, outline, radius }, frame, fromFile, scaleKm, signals, skip, warn }) {
    // A stored run may be opened without the file.
    if (!file) {
      skip('the file of its objects is gone');
      return [];
    }
    const rows = rowsIn(file, frame.index);
    const given = rows.map((row) => file.at(row) as Point);
    const positions = given.map(({ x, y }) => fromFile(x, y));
    const isOutlined = outline === 'half-maximum';
    const takesSign = isOutlined && signals.image.kind !== 'intensity';
    const signs = positions.map((position) => (takesSign ? signAt(position, image) : undefined));
    const outlines = shareOut(
      positions,
      // Only a run without images has a list that is no array. Its frames are blank, and slow to read at random.
      Array.isArray(file) ? image : { ...image, data: new Float32Array() },
      (i) =>
        isOutlined
          ? aboveHalfMaximum(positions[i], image, signs[i] ?? 1, scaleKm)
          : discPixels(positions[i], radius, image),
      { radius: isOutlined ? outlineRadius(scaleKm) : radius, anywhere: outline === 'marker' },
    );
    const objects = outlines
      .map((pixels, i): DetectedObject => {
        const { confidence, polarity = signs[i], steady } = given[i];
        const { x, y } = steady ?? positions[i];
        const values: Record<string, number> =
          confidence === undefined ? { given_row: rows[i] } : { given_row: rows[i], confidence };
        return { pixels, x, y, fitted: true, polarity, values };
      })
      .filter(({ pixels }) => pixels.length > 0);
    if (objects.length < positions.length) {
      warn({
        code: 'positions-left-out',
        message:
          'Some given positions have no valid pixel of their own, as outside the frame, and were left out.',
      });
    }
    return objects;
  },
});
