import type { Level } from '@mbptrack/core/plugin';

export const describeLevel = ({ value, unit }: Level): string => (unit ? `${value} ${unit}` : `${value}`);
