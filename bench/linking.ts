// How linking time grows with the number of points in a frame.
import { tableOf } from '@mbptrack/core';
import {
  createImage,
  objectFromPixels,
  type DetectedObject,
  type SequenceStage,
} from '@mbptrack/core/plugin';
import { runSequenceStage, type TrialInputs } from '@mbptrack/core/testing';
import { trackersPlugin } from '@mbptrack/trackers';
import { uniformInt } from 'pure-rand/distribution/uniformInt';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';

export interface LinkingTime {
  readonly tracker: string;
  /** CPU time a frame, with 10,000 and with 100,000 points in it. */
  readonly smallMs: number;
  readonly largeMs: number;
  readonly ratio: number;
}

const FRAMES = 9;
const UNTIMED_FRAMES = 2;
const REPEATS = 5;
/** 100,000 points fill 4096² px. */
const CELL_PX = 13;

/** Points of 3 × 3 px that wander a pixel a frame, each in its own cell. One in twenty is missing from a frame. */
function scene(points: number): { side: number; frames: DetectedObject[][] } {
  const random = xoroshiro128plus(1);
  const columns = Math.ceil(Math.sqrt(points));
  const side = columns * CELL_PX;
  const offsets = Array.from({ length: 2 * points }, () => uniformInt(random, 0, CELL_PX - 3));
  const frames = Array.from({ length: FRAMES }, () => {
    offsets.forEach(
      (offset, i) => (offsets[i] = Math.max(0, Math.min(CELL_PX - 3, offset + uniformInt(random, -1, 1)))),
    );
    const objects: DetectedObject[] = [];
    for (let point = 0; point < points; point++) {
      if (uniformInt(random, 1, 20) === 1) continue;
      const left = (point % columns) * CELL_PX + offsets[2 * point];
      const top = Math.floor(point / columns) * CELL_PX + offsets[2 * point + 1];
      const pixels = [0, 1, 2].flatMap((row) =>
        [0, 1, 2].map((column) => (top + row) * side + left + column),
      );
      // The label serves a stage that takes its identities from the objects.
      objects.push({ ...objectFromPixels(pixels, side), values: { given_label: point + 1 } });
    }
    return objects.sort((a, b) => a.pixels[0] - b.pixels[0]);
  });
  return { side, frames };
}

/** CPU time a frame, without the first frames: those pay once for fresh memory. */
function timeOnce(tracker: SequenceStage, inputs: readonly TrialInputs[]): number {
  let started: NodeJS.CpuUsage | undefined;
  const start: SequenceStage['start'] = (context) => {
    // A run writes each frame's tracks and forgets them.
    const run = tracker.start({ ...context, emit() {} });
    return {
      push(frame) {
        if (frame.index === UNTIMED_FRAMES) started = process.cpuUsage();
        run.push(frame);
      },
      finish: () => run.finish(),
    };
  };
  runSequenceStage({ ...tracker, start }, inputs);
  const { user, system } = process.cpuUsage(started);
  return (user + system) / 1000 / (FRAMES - UNTIMED_FRAMES);
}

/** In a run the workers pack the objects into arrays, so that is done before the clock starts. */
function inputsOf(points: number, tracker: SequenceStage): TrialInputs[] {
  const { side, frames } = scene(points);
  const image = createImage(side, side, new Float32Array(side * side).fill(1));
  return frames.map(
    (objects) => ({ objects: tracker.takesArrays ? tableOf(objects) : objects, image }) as TrialInputs,
  );
}

/** The median of some runs of each built-in tracker, at one density of points. */
export function measureLinking(): LinkingTime[] {
  const trackers = (trackersPlugin.stages ?? []).filter(
    (stage): stage is SequenceStage => stage.kind === 'sequence' && 'objects' in stage.inputs,
  );
  return trackers.map((tracker) => {
    const sizes = [inputsOf(10_000, tracker), inputsOf(100_000, tracker)];
    // A first run warms up the compiler, which would otherwise bias the ratio.
    timeOnce(tracker, sizes[0]);
    // The sizes take turns, since a shared machine's speed drifts.
    const rounds = Array.from({ length: REPEATS }, () => sizes.map((inputs) => timeOnce(tracker, inputs)));
    const [smallMs, largeMs] = [0, 1].map(
      (size) => rounds.map((times) => times[size]).sort((a, b) => a - b)[REPEATS >> 1],
    );
    return { tracker: tracker.name, smallMs, largeMs, ratio: largeMs / smallMs };
  });
}
