import type { Stage } from '@mbptrack/core/plugin';
import { confirmTracks } from './confirm-tracks.js';

export const trackStages: readonly Stage[] = [confirmTracks];
