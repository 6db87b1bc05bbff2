import {
  createImage,
  createMask,
  objectFromPixels,
  type DetectedObject,
  type SequenceStage,
} from '@mbptrack/core/plugin';
import type { TrialInputs } from '@mbptrack/core/testing';

export const SCENE_SIZE = { width: 256, height: 256 } as const;

/** A rectangle of odd sides round a whole-numbered centre. */
export function block(x: number, y: number, wide = 3, high = wide): DetectedObject {
  const { width } = SCENE_SIZE;
  const corner = (y - (high - 1) / 2) * width + x - (wide - 1) / 2;
  const pixels = Array.from(
    { length: wide * high },
    (_, i) => corner + Math.floor(i / wide) * width + (i % wide),
  );
  return objectFromPixels(pixels, width);
}

/** One frame for every port of a stage: the objects, bright on a flat image and set in a mask. */
export function sceneInputs(stage: SequenceStage, objects: readonly DetectedObject[]): TrialInputs {
  const image = createImage(SCENE_SIZE.width, SCENE_SIZE.height);
  const mask = createMask(SCENE_SIZE.width, SCENE_SIZE.height);
  image.data.fill(1);
  for (const pixel of objects.flatMap(({ pixels }) => [...pixels])) {
    image.data[pixel] = 1.5;
    mask.data[pixel] = 1;
  }
  const valueFor = (type: string): TrialInputs[string] =>
    type.startsWith('image') ? image : type.startsWith('mask') ? mask : objects;
  return Object.fromEntries(Object.entries(stage.inputs).map(([port, type]) => [port, valueFor(type)]));
}
