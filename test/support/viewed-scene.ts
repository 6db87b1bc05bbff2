import { run } from '@mbptrack/api';
import { BLOB_PIPELINE, writeBlobs } from './blobs.js';
import { writeText } from './series.js';

export const FRAMES = [0, 1, 2, 3, 4, 5];
/** Too faint for the pipeline as it is, and found at a level of 1.3. */
export const FAINT = { x: 50, y: 12 };

/**
 * Runs a scene whose tracks are known, into `at('run')`. Track 1 moves along y = 10, 2 and 3 stand still, and
 * 4 leaps in frame 3 from (20, 40) to (40, 40), where it goes on as 5.
 */
export async function runScene(at) {
  const scene = FRAMES.map((frame) => [
    [10 + frame, 10],
    [30, 20],
    [50, 30],
    [frame < 3 ? 20 : 40, 40],
    [FAINT.x, FAINT.y, 0.4],
  ]);
  const pipeline = writeText(at('blobs.yaml'), JSON.stringify(BLOB_PIPELINE));
  await run({ pipeline, inputs: writeBlobs(at('series'), scene), out: at('run'), report: false, workers: 1 });
}
