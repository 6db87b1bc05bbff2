import type { Stage } from '@mbptrack/core/plugin';

export const signedStages: readonly Stage[] = [];
