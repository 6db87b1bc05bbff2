export { loadKernels, scratch } from '@mbptrack/core/math';
