import type { Stage } from '@mbptrack/core/plugin';

export const prepareStages: readonly Stage[] = [];
