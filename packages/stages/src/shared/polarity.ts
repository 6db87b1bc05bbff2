import { param } from '@mbptrack/core/plugin';

export const SIGNS = { both: [1, -1], positive: [1], negative: [-1] } as const;

export const polarityParameter = param.choice({
  options: ['both', 'positive', 'negative'],
  default: 'both',
  help: 'The signs to look for. In a dopplergram where redshift is positive, positive is a downflow and negative an upflow.',
});
