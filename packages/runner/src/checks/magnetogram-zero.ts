import type { Image } from '@mbptrack/core';
import { sampleFrame } from '@mbptrack/kernels';
import type { Check } from './check.js';

// The densest 30% of a Gaussian's values span this many σ.
const CORE = { share: 0.3, sigmas: 0.77 };
const MOST_SIGMAS = 0.8;

/** The value of the pixels without field, and their noise. Unlike a median, it ignores field of one sign. */
function quietCore({ data, shape: [, width] }: Image): { centre: number; sigma: number } {
  const values = Float32Array.from(sampleFrame(data.length, width, (at) => data[at])).sort();
  const span = Math.floor(CORE.share * values.length);
  let first = 0;
  for (let i = 1; i + span < values.length; i++)
    if (values[i + span] - values[i] < values[first + span] - values[first]) first = i;
  return { centre: values[first + (span >> 1)], sigma: (values[first + span] - values[first]) / CORE.sigmas };
}

export const magnetogramZero: Check = ({ typical, pipeline }) =>
  pipeline.images.flatMap(({ signal: { name, kind, unit } }, i) => {
    if (!typical || kind !== 'magnetogram') return [];
    const { centre, sigma } = quietCore(typical.images[i]);
    if (!(Math.abs(centre) > MOST_SIGMAS * sigma)) return [];
    const offset = `${Number(centre.toPrecision(3))}${unit ? ` ${unit}` : ''}`;
    return (
      `The magnetogram "${name}" is not centred on zero: its quiet pixels lie near ${offset}. Noise then passes for ` +
      'field of one sign, and every flux is biased. Subtract that offset from the data, unless field fills the frame.'
    );
  });
