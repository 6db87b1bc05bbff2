import { messageOf, UserError } from '../errors.js';
import type { Motion } from '../model/motion.js';
import type { DetectedObject, TrackedObject } from '../model/objects.js';
import type { Grid, Image, Mask } from '../model/raster.js';
import type { FrameStatus } from '../model/results.js';
import { failingLine } from '../plugin/failure.js';
import type { PortType, PortValues } from '../plugin/stage.js';
import type { StageNode } from './graph.js';

export type Value = PortValues[PortType] | Motion;

/** Stands for a node's value in a frame that has none, and passes on to all that the node feeds. */
export interface Absent {
  readonly status: Exclude<FrameStatus, 'ok'>;
  readonly note: string;
}

export function isAbsent(value: object): value is Absent {
  return 'status' in value;
}

/** Runs a plugin's code, and says whose code it was and where if it throws. */
export function callPlugin<Result>(
  subject: string,
  origin: string | null,
  where: () => string,
  work: () => Result,
): Result {
  try {
    return work();
  } catch (error) {
    if (error instanceof UserError) throw new UserError(`${subject}, ${where()}: ${error.message}`);
    const message = `${subject} failed ${where()}: ${messageOf(error).replace(/\.$/, '')}.`;
    if (origin === null) throw new Error(message, { cause: error });
    throw new UserError(`${message} Correct the plugin ${failingLine(origin, error)}.`, { cause: error });
  }
}

export function callStage<Result>(
  { id, origin }: Pick<StageNode, 'id' | 'origin'>,
  where: () => string,
  work: () => Result,
): Result {
  return callPlugin(`Stage "${id}"`, origin, where, work);
}

function checkRaster(value: unknown, type: 'image' | 'mask', { width, height }: Grid): void {
  const { data, shape, stride, offset } = (value ?? {}) as Partial<Image | Mask>;
  const typed =
    data instanceof (type === 'image' ? Float32Array : Uint8Array) && data.length === width * height;
  if (!typed || shape?.join() !== `${height},${width}` || stride?.join() !== `${width},1` || offset !== 0) {
    const maker = type === 'image' ? 'newImage' : 'newMask';
    throw new Error(`it must return a ${width} × ${height} ${type}, such as context.${maker}() gives`);
  }
}

function checkObjects(value: unknown, { width, height }: Grid): void {
  if (!Array.isArray(value)) throw new Error('it must give an array of objects, and not a promise');
  const taken = new Set<number>();
  for (const object of value as (DetectedObject | undefined)[]) {
    if (!(
      object?.pixels instanceof Int32Array &&
      object.pixels.length > 0 &&
      Number.isFinite(object.x + object.y)
    )) {
      throw new Error('each object needs x, y and some pixels; make it with objectFromPixels');
    }
    let previous = -1;
    for (const pixel of object.pixels) {
      if (pixel <= previous || pixel >= width * height || taken.has(pixel)) {
        throw new Error("an object's pixels must ascend, lie in the frame and belong to no other object");
      }
      taken.add((previous = pixel));
    }
  }
}

function checkParticles(objects: readonly TrackedObject[]): void {
  const particles = new Set(objects.map(({ particle }) => particle));
  if (particles.size < objects.length || !objects.every(({ particle }) => Number.isInteger(particle))) {
    throw new Error(
      'each object needs a whole number as its "particle", different from the others in its frame',
    );
  }
}

function checkMotion(value: unknown): void {
  const { step, warp } = (value ?? {}) as Partial<Motion>;
  if (!step || !Number.isFinite(step.dx + step.dy + step.rotation))
    throw new Error('it must return a "step" with finite dx, dy and rotation');
  if (!warp) return;
  const { left, top, spacing, columns, dx, dy } = warp;
  const isLattice = spacing > 0 && dx.length > 0 && dx.length % columns === 0 && dy.length === dx.length;
  if (!isLattice || !Number.isFinite(left + top) || !dx.every((x, at) => Number.isFinite(x + dy[at])))
    throw new Error('its "warp" must have finite dx and dy at every node of a lattice');
}

/** Stops a malformed output before it turns into wrong numbers. Built-in objects are left to their tests. */
export function checkOutput(node: StageNode, value: unknown): void {
  const type = node.stage.output;
  if (type === 'image' || type === 'mask') return checkRaster(value, type, node.grid);
  if (type === 'motion') return checkMotion(value);
  if (node.origin === null) return;
  checkObjects(value, node.grid);
  if (type === 'tracks') checkParticles(value as TrackedObject[]);
}
