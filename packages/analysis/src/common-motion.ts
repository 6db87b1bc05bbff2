// Common-mode motion from positions alone. Points go in, and the median step that each frame's points share comes out.
import type { Position } from '@mbptrack/core';
import { median, PointIndex } from '@mbptrack/kernels';

const LEAST_PAIRS = 10;
/** The search closes in from a jump of the image to the scatter of single points. */
const RADII_PX = [8, 5, 3];
/** The standard error of a median, over the median of the absolute deviations and the root of the count. */
const MEDIAN_ERROR = 1.2533 * 1.4826;
const LEAST_JITTER = { px: 0.05, ofErrors: 3 };

interface Step extends Position {
  readonly error: number;
}

type Coordinates = Readonly<Record<'x' | 'y', Float64Array>>;

function stepBetween(before: Coordinates, after: Coordinates): Step | undefined {
  const count = before.x.length;
  const index = new PointIndex(after, 1);
  // The steps in x fill the first half and those in y the second. NaN marks a point without a partner.
  const moves = new Float64Array(2 * count);
  const [dx, dy] = [moves.subarray(0, count), moves.subarray(count)];
  let [x, y, pairs] = [0, 0, 0];
  for (const radius of RADII_PX) {
    moves.fill(NaN);
    pairs = 0;
    for (let i = 0; i < count; i++) {
      if (index.search(before.x[i] + x, before.y[i] + y, radius) === 0) continue;
      dx[i] = after.x[index.found[0]] - before.x[i];
      dy[i] = after.y[index.found[0]] - before.y[i];
      pairs++;
    }
    if (pairs < Math.max(LEAST_PAIRS, count / 3)) return undefined;
    [x, y] = [median(dx), median(dy)];
  }
  for (let i = 0; i < moves.length; i++) moves[i] = Math.abs(moves[i] - (i < count ? x : y));
  return { x, y, error: (MEDIAN_ERROR * median(moves)) / Math.sqrt(pairs) };
}

export interface CommonMotion {
  /** Holds each frame's shift since the first frame. */
  readonly shifts: ReadonlyMap<number, Position>;
  /** The frames whose step could be measured. */
  readonly measured: number;
  /** The shared step changes from frame to frame by this rms of positions. It is 0 unless that is significant. */
  readonly jitterPx: number;
}

/** `timeOf` a frame lets a steady drift be told from jitter across gaps. */
export function commonMotion(
  points: Record<'x' | 'y', ArrayLike<number>> & { readonly frame?: ArrayLike<number> },
  timeOf: (frame: number) => number,
): CommonMotion {
  const byFrame = new Map<number, number[]>();
  for (let row = 0; row < points.x.length; row++) {
    const frame = points.frame?.[row] || 0;
    if (!byFrame.get(frame)?.push(row)) byFrame.set(frame, [row]);
  }
  const frames = [...byFrame.keys()].sort((a, b) => a - b);
  const shifts = new Map<number, Position>();
  const steps: (Step & { elapsed: number })[] = [];
  let shift = { x: 0, y: 0 };
  let before: Coordinates | undefined;
  frames.forEach((frame, i) => {
    const rows = byFrame.get(frame) ?? [];
    const [x, y] = [points.x, points.y].map((all) =>
      new Float64Array(rows.length).map((_, k) => all[rows[k]]),
    );
    const step = before && stepBetween(before, { x, y });
    before = { x, y };
    if (step) steps.push({ ...step, elapsed: timeOf(frame) - timeOf(frames[i - 1]) });
    shifts.set(frame, (shift = { x: shift.x + (step?.x ?? 0), y: shift.y + (step?.y ?? 0) }));
  });
  const changes = steps
    .slice(1)
    .flatMap((step, i) =>
      (['x', 'y'] as const).map((axis) =>
        Math.abs(step[axis] - (steps[i][axis] * step.elapsed) / steps[i].elapsed),
      ),
    );
  // The second difference of independent shifts has six times their variance.
  const jitterPx = (1.4826 * median(changes)) / Math.sqrt(6);
  const error = median(steps.map((step) => step.error)) / Math.SQRT2;
  const isSure = steps.length > 3 && jitterPx > Math.max(LEAST_JITTER.px, LEAST_JITTER.ofErrors * error);
  return { shifts, measured: steps.length, jitterPx: isSure ? jitterPx : 0 };
}
