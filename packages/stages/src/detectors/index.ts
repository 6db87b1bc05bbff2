import type { Stage } from '@mbptrack/core/plugin';

export const detectorsStages: readonly Stage[] = [];
