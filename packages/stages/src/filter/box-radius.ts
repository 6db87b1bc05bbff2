export const MAX_RADIUS_PX = 500;
