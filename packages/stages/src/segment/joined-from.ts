import type { DetectedObject } from '@mbptrack/core/plugin';

/** A new outline with the polarity and values of the largest object that went into it. */
export function joinedFrom(outline: DetectedObject, parts: readonly DetectedObject[]): DetectedObject {
  const { polarity, values } = parts.reduce((most, part) =>
    part.pixels.length > most.pixels.length ? part : most,
  );
  return { ...outline, ...(polarity && { polarity }), ...(values && { values }) };
}
