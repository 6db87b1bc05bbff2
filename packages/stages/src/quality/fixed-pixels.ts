// A faint hot pixel, or one under a bright point, shows by staying where it is while the Sun changes.
import type { SurveyRow } from '@mbptrack/core/plugin';
import type { Ordinary } from './outliers.js';
import type { PatchedFrame } from './patched-frame.js';
import { gradePixel, isSpike, suspects } from './spikes.js';

const MOST_SIGHTINGS = 20_000;
const LEAST_FRAMES = 3;
/** The light under a pixel has changed when its range is this part of the frame's level. */
const CHANGE = 0.05;

/** Per doubtful pixel: its index, 1 if it is a spike by itself, and the light under it. */
export function sightings(frame: PatchedFrame, ordinary: Ordinary, minSharpness: number): number[] {
  const found: number[] = [];
  for (const pixel of suspects(frame, ordinary, minSharpness / 2)) {
    const grade = gradePixel(frame, pixel, ordinary);
    if (grade.sharpness > minSharpness / 2 && found.length < 3 * MOST_SIGHTINGS) {
      const under = (frame.data[pixel] - grade.height) / ordinary.level;
      found.push(pixel, Number(isSpike(grade, ordinary, minSharpness)), under);
    }
  }
  return found;
}

/** The pixels that are bad throughout a series, ascending, from the `sightings` in a sample of its frames. */
export function fixedPixels(survey: readonly SurveyRow[]): number[] {
  const seen = new Map<number, { spikes: number; under: number[] }>();
  for (const { values } of survey) {
    for (let i = 0; i < values.length; i += 3) {
      const { spikes, under } = seen.get(values[i]) ?? { spikes: 0, under: [] };
      seen.set(values[i], { spikes: spikes + values[i + 1], under: [...under, values[i + 2]] });
    }
  }
  return [...seen]
    .filter(([, { under }]) => under.length >= Math.max(LEAST_FRAMES, survey.length / 2))
    .filter(([, { spikes, under }]) => spikes >= 2 || Math.max(...under) - Math.min(...under) > CHANGE)
    .map(([pixel]) => pixel)
    .sort((a, b) => a - b);
}
