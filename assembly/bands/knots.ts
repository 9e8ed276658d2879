// Errors are measured at a few leads, the knots, spread geometrically from 1 to the horizon.

export const MAX_KNOTS: i32 = 8;

export function bandKnots(horizon: i32): i32 {
  return min(horizon, MAX_KNOTS);
}

/** The lead of a knot, counted from 0. Strictly rising; the first is 1 and the last is the horizon. */
export function bandLead(horizon: i32, knot: i32): i32 {
  if (horizon <= MAX_KNOTS) return knot + 1;
  return max(knot + 1, <i32>Math.round(Math.pow(<f64>horizon, <f64>knot / <f64>(MAX_KNOTS - 1))));
}
