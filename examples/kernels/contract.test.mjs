import { test } from 'node:test';
import { detectorContract, passingContract, runFrameStage, trackerContract } from 'mbptrack/testing';
import { laplacian } from './laplacian.mjs';
import { optimal } from './optimal.mjs';

const checks = [
  ...detectorContract(async (image) => runFrameStage(laplacian, { image }).output),
  ...trackerContract(optimal, { closesGaps: false, followsTime: false }),
  ...passingContract(optimal),
];
for (const { name, check } of checks) test(name, check);
