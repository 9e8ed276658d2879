import type { WatchSettings } from "../config/settings.ts";

/**
 * How many steps after the origin a path first reaches the threshold, interpolated between steps; Infinity if it never
 * does. The path starts at `start`, which has not reached it, and goes on with `count` values at `offset`.
 */
export function stepsToReach(
  { direction, value }: NonNullable<WatchSettings["threshold"]>,
  start: number,
  path: Float64Array,
  offset: number,
  count: number,
): number {
  const sign = direction === "above" ? 1 : -1;
  let before = sign * (value - start);
  for (let lead = 0; lead < count; lead++) {
    const left = sign * (value - path[offset + lead]);
    if (left <= 0) return lead + before / (before - left);
    before = left;
  }
  return Number.POSITIVE_INFINITY;
}

export function hasReached({ direction, value }: NonNullable<WatchSettings["threshold"]>, sample: number): boolean {
  return direction === "above" ? sample >= value : sample <= value;
}
