// A report is thinned by these counts and never by the clock, so a run always gives the same report.

/** Compressed bytes in all. Base64 makes them 47 MB. */
export const TOTAL_BYTES = 35e6;

export const BUDGET = {
  /** Pixels of the player's frames. They set the time that a report takes. */
  framePixels: 34e6,
  frames: 1000,
  /** Frames are binned only when fewer than this would fit whole. */
  fewestFrames: 8,
  /** One frame must leave bytes for the tables. 4096² is just within. */
  largestFrame: 17e6,
  /** Browsers refuse much larger canvases. */
  imageSide: 8192,
  detectionRows: 320_000,
  detectionCells: 3_200_000,
  trackRows: 100_000,
  trackCells: 1_200_000,
  eventRows: 120_000,
  frameRows: 10_000,
  /** Stretches of rows in one frame's outlines. */
  shapeRuns: 1_000_000,
  stageBytes: 8e6,
  /** The stage view's input image, and all its other images. */
  inputPixels: 4.2e6,
  stagePixels: 10e6,
  /** Over all the plots of one stage. */
  plotValues: 16_000,
  warnings: 200,
  textLength: 2000,
  frameTextLength: 250,
};

/** The smallest whole binning that brings a frame down to `pixels`. */
export function binFor(width: number, height: number, pixels: number): number {
  return Math.max(
    1,
    Math.ceil(Math.sqrt((width * height) / pixels)),
    Math.ceil(Math.max(width, height) / BUDGET.imageSide),
  );
}

export function shortened(text: string, length = BUDGET.textLength): string {
  return text.length > length ? `${text.slice(0, length)}…` : text;
}
