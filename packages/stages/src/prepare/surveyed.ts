import type { FrameInfo } from '@mbptrack/core/plugin';

/** A frame's index in the lists of a calibration, which hold the usable frames only. */
export function indexInSurvey(frames: readonly number[], frame: FrameInfo): number {
  const index = frames.indexOf(frame.index);
  if (index < 0) throw new Error(`Frame ${frame.index} was not surveyed.`);
  return index;
}
