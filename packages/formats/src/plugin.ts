import { definePlugin } from '@mbptrack/core';
import { fitsReader } from './fits/reader.js';

export const formatsPlugin = definePlugin({ readers: [fitsReader], writers: [] });
