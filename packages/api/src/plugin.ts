// mbptrack/plugin: all that a plugin needs, and all that the built-in stages get.
export * from '@mbptrack/core/plugin';
