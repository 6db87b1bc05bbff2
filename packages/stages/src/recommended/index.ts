import type { Stage } from '@mbptrack/core/plugin';

export const recommendedStages: readonly Stage[] = [];
