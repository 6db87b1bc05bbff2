import { test } from 'node:test';
import { trackerContract } from 'mbptrack/testing';
import { nearest } from './nearest.js';

for (const { name, check } of trackerContract(nearest, { closesGaps: false, followsTime: false }))
  test(name, check);
