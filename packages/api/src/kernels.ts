// mbptrack/kernels: the array code that the built-in plugins are made of.
export * from '@mbptrack/kernels';
