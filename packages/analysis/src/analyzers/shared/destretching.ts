// What destretching added to each position: the steady position less the one that only the rigid motion would give.
import type { FrameRow, Row, SharedContext } from '@mbptrack/core/plugin';

/** Cells are rounded as in the tables, so that `stats` and `revise` see what the run saw. */
const rounded = (value: number, factor = 1e3): number => Math.round(factor * value) / factor;
const cell = (row: Row, column: string, factor?: number): number => rounded(row.value(column), factor);

/** Gives an x and a y for each of the rows. They are 0 in a frame that was not destretched. */
export function destretchingOf(
  frame: FrameRow,
  rows: Int32Array,
  { width, height }: Pick<SharedContext, 'width' | 'height'>,
): Float64Array[] {
  const [x, y] = [new Float64Array(rows.length), new Float64Array(rows.length)];
  if (!(cell(frame, 'warp_rms_px') > 0)) return [x, y];
  const [centreX, centreY] = [(width - 1) / 2, (height - 1) / 2];
  const [movedX, movedY] = [centreX + cell(frame, 'motion_x_px'), centreY + cell(frame, 'motion_y_px')];
  const angle = (cell(frame, 'motion_rotation_deg', 1e4) * Math.PI) / 180;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const [storedX, storedY, steadyX, steadyY] = ['x', 'y', 'x_steady', 'y_steady'].map(frame.arrays.column);
  for (let i = 0; i < rows.length; i++) {
    const dx = rounded(storedX[rows[i]]) - movedX;
    const dy = rounded(storedY[rows[i]]) - movedY;
    x[i] = rounded(steadyX[rows[i]]) - (centreX + cos * dx + sin * dy) || 0;
    y[i] = rounded(steadyY[rows[i]]) - (centreY - sin * dx + cos * dy) || 0;
  }
  return [x, y];
}
