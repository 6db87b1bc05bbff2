import type { Stage } from '@mbptrack/core/plugin';
import { confirmTracks } from './confirm-tracks.js';
import { imageMotion } from './image-motion.js';

export const trackStages: readonly Stage[] = [imageMotion, confirmTracks];
