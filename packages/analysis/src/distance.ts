import type { Position } from '@mbptrack/core';

export const distance = (a: Position, b: Position): number => Math.hypot(a.x - b.x, a.y - b.y);
