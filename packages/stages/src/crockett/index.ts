import type { Stage } from '@mbptrack/core/plugin';

export const crockettStages: readonly Stage[] = [];
