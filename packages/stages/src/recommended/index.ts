import type { Stage } from '@mbptrack/core/plugin';
import { brightPoints } from './bright-points.js';
import { confirmTracks } from './confirm-tracks.js';

export const recommendedStages: readonly Stage[] = [brightPoints, confirmTracks];
