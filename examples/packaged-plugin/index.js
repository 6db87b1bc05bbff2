import { definePlugin } from 'mbptrack/plugin';
import { jsonLines } from './json-lines.js';
import { nearest } from './nearest.js';
import { textImage } from './text-image.js';

export default definePlugin({ stages: [nearest], readers: [textImage], writers: [jsonLines] });
