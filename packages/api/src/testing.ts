// mbptrack/testing: for the authors of plugins.
export * from '@mbptrack/core/testing';
export { detectorContract } from '@mbptrack/stages/contract';
export { passingContract } from '@mbptrack/stages/passing';
export { trackerContract } from '@mbptrack/trackers/contract';
export { detectWith } from '@mbptrack/runner';
