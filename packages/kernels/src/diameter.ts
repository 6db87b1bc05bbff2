/**
 * The diameter of the circle of this area.
 * @example
 * equivalentDiameter(9 * Math.PI); // → 6
 */
export function equivalentDiameter(area: number): number {
  return 2 * Math.sqrt(area / Math.PI);
}
