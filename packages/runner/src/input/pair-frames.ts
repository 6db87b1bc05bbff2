import { UserError, type Series } from '@mbptrack/core';
import { skyPosition, withPixelSize } from '@mbptrack/formats';

// For two single frames, where there is no cadence to go by.
const LONE_FRAME_TOLERANCE_S = 30;
const SCALE_TOLERANCE = 0.01;
const POINTING_TOLERANCE_PX = 2;

function checkGrid(flag: string, main: Series, channel: Series): void {
  const remedy = "Resample and align it to the main input's grid first.";
  const { path } = channel.frames[0];
  if (channel.width !== main.width || channel.height !== main.height) {
    throw new UserError(
      `${flag}: ${path} is ${channel.width} × ${channel.height}, but the main input is ` +
        `${main.width} × ${main.height}. ${remedy}`,
    );
  }
  // A scale given by flag holds for all the series.
  if (!main.scaleKm || !channel.scaleKm || main.scaleKm.origin.includes('--scale')) return;
  if (Math.abs(channel.scaleKm.value / main.scaleKm.value - 1) > SCALE_TOLERANCE) {
    throw new UserError(
      `${flag}: ${path} has ${channel.scaleKm.value.toPrecision(4)} km/px, but the main input has ` +
        `${main.scaleKm.value.toPrecision(4)}. ${remedy} If only a header is wrong, pass --scale.`,
    );
  }
}

/** For each of the given frames of the main series, the channel's frame that is nearest in time. */
export function pairFrames(
  name: string,
  { main, channel }: { main: Series; channel: Series },
  indices: readonly number[],
  toleranceS: number | undefined,
  warn: (message: string) => void,
): number[] {
  const flag = `--channel ${name}`;
  checkGrid(flag, main, channel);
  const isTimed = ({ frames }: Series): boolean =>
    frames.every((frame) => frame.epochS !== null || frame.fault);
  if (!isTimed(main) || !isTimed(channel)) {
    const untimed = isTimed(main) ? 'it has' : 'the main input has';
    if (main.frames.length !== channel.frames.length) {
      throw new UserError(
        `${flag} has ${channel.frames.length} frames and the main input ${main.frames.length}, and ${untimed} ` +
          'no timestamps to pair them by. Give the same number of frames, in the same order.',
      );
    }
    if (main.frames.length > 1)
      warn(`${flag}: frames are paired by their order, since ${untimed} no timestamps.`);
    return [...indices];
  }
  const cadence = (main.cadenceS ?? channel.cadenceS)?.value;
  const limit = toleranceS ?? (cadence ? cadence / 2 : LONE_FRAME_TOLERANCE_S);
  const timed = channel.frames.flatMap(({ epochS }, index) => (epochS === null ? [] : [{ epochS, index }]));
  let next = 0;
  return indices.map((index) => {
    const { epochS, path, fault } = main.frames[index];
    // Nothing is measured in a frame that cannot be read, so any partner will do.
    if (epochS === null || fault) return 0;
    const gapAt = (slot: number): number => Math.abs((timed[slot]?.epochS ?? Infinity) - epochS);
    while (next + 1 < timed.length && gapAt(next + 1) <= gapAt(next)) next++;
    if (gapAt(next) <= limit) return timed[next].index;
    throw new UserError(
      `${flag} has no frame within ${limit.toFixed(1)} s of frame ${index} (${path}); the nearest in time is ` +
        `${gapAt(next).toFixed(1)} s away. Use --frames for the span that both cover, or raise --channel-tolerance.`,
    );
  });
}

/** Only a warning, since aligning one series to another often leaves its headers as they were. */
export function pointingWarnings(
  name: string,
  main: Series,
  channel: Series,
  frame: number,
  partner: number,
): string[] {
  const [ours, written] = [main.sky?.[frame], channel.sky?.[partner]];
  if (!ours || !written || !main.scaleArcsec) return [];
  const isFlagged = main.scaleArcsec.origin === '--scale';
  const theirs = isFlagged ? withPixelSize(written, main.scaleArcsec.value, channel) : written;
  const offsets = [
    [0, 0],
    [main.width - 1, main.height - 1],
  ].map(([x, y]) => {
    const [a, b] = [skyPosition(ours, x, y), skyPosition(theirs, x, y)];
    return Math.hypot(a[0] - b[0], a[1] - b[1]);
  });
  const pixels = Math.max(...offsets) / main.scaleArcsec.value;
  if (pixels <= POINTING_TOLERANCE_PX) return [];
  return [
    `--channel ${name}: by its header it points up to ${pixels.toFixed(0)} px away from the main input. ` +
      'Its values are read pixel for pixel, so they are wrong unless you have aligned it.',
  ];
}
