// Bands for any model, from its out-of-sample errors.
//
// A band table is BAND_BYTES long and is stored in snapshots: for each of MAX_KNOTS knots, how far the band reaches
// below the forecast and how far above, both f64, finite and not negative. Unused knots are 0.
import { bandKnots, bandLead, MAX_KNOTS } from "./knots";
import { selectRank } from "./select";

export { bandKnots, bandLead };

export const BAND_BYTES: i32 = MAX_KNOTS * 16;
/** A knot with fewer errors is extrapolated from the one before. */
const MIN_ERRORS: i32 = 3;
const MAX_WIDTH: f64 = 1e300;

/** The leads of the horizon last asked for, since `applyBands` runs at every step. */
const leads = memory.data(MAX_KNOTS * 4);
let leadsHorizon = 0;

export function knotLead(horizon: i32, knot: i32): i32 {
  if (horizon !== leadsHorizon) {
    for (let k = 0; k < bandKnots(horizon); k++) store<i32>(leads + (k << 2), bandLead(horizon, k));
    leadsHorizon = horizon;
  }
  return load<i32>(leads + (knot << 2));
}

/** How far the errors reach on one side (`sign` 1 is above), but for a share `tail` of them. Reorders them. */
function reach(errors: usize, count: i32, tail: f64, sign: f64, meanSize: f64): f64 {
  // A new error exceeds the r-th largest of n with probability r / (n + 1).
  const rank = tail * <f64>(count + 1);
  const outer = max(<i32>rank, 1);
  const inner = min(outer + 1, count);
  const far = sign * selectRank(errors, count, sign > 0 ? count - outer : outer - 1);
  // Past the largest error the tail is taken to be exponential.
  if (rank < 1) return max(far, meanSize) - meanSize * Math.log(rank);
  const near = sign * selectRank(errors, count, sign > 0 ? count - inner : inner - 1);
  return max(far + (near - far) * (rank - <f64>outer), 0);
}

/** Makes one side of the table rise with the lead, by averaging neighbours that fall (isotonic regression). */
function widenWithLead(side: usize, knots: i32): void {
  for (let last = 1; last < knots; last++) {
    let first = last;
    let sum = load<f64>(side + (last << 4));
    while (first > 0 && load<f64>(side + ((first - 1) << 4)) > sum / <f64>(last - first + 1)) {
      sum += load<f64>(side + (--first << 4));
    }
    for (let k = first; k <= last; k++) store<f64>(side + (k << 4), sum / <f64>(last - first + 1));
  }
}

/**
 * Fills `table`. `errors` holds one row of `origins` f64 for each knot: actual minus forecast, NaN where unknown. The
 * rows are overwritten. `fallback` is the size of a typical one-step move, used when there are hardly any errors.
 */
export function fitBands(
  errors: usize,
  origins: i32,
  horizon: i32,
  confidence: f64,
  fallback: f64,
  table: usize,
): void {
  const tail = (1 - confidence) / 2;
  const knots = bandKnots(horizon);
  memory.fill(table, 0, BAND_BYTES);
  for (let knot = 0; knot < knots; knot++) {
    const row = errors + ((knot * origins) << 3);
    const entry = table + (knot << 4);
    let count = 0;
    let size: f64 = 0;
    for (let i = 0; i < origins; i++) {
      const error = load<f64>(row + (i << 3));
      if (!isFinite(error)) continue;
      store<f64>(row + (count++ << 3), error);
      size += min(abs(error), MAX_WIDTH);
    }
    let below: f64;
    let above: f64;
    if (count >= MIN_ERRORS) {
      // Errors of neighbouring origins overlap at long leads, so they show less than their number suggests.
      const doubt = 1 + min(<f64>(knotLead(horizon, knot) - 1) / <f64>count, 2) / 2;
      below = doubt * reach(row, count, tail, -1, size / <f64>count);
      above = doubt * reach(row, count, tail, 1, size / <f64>count);
    } else if (knot === 0) {
      below = above = -Math.log(tail) * max(isFinite(fallback) ? abs(fallback) : 0, size);
    } else {
      const growth = sqrt(<f64>knotLead(horizon, knot) / <f64>knotLead(horizon, knot - 1));
      below = growth * load<f64>(entry - 16);
      above = growth * load<f64>(entry - 8);
    }
    store<f64>(entry, min(below, MAX_WIDTH));
    store<f64>(entry, min(above, MAX_WIDTH), 8);
  }
  widenWithLead(table, knots);
  widenWithLead(table + 8, knots);
}

/** `forecast` is three runs of `horizon` f64. Reads the first, the values, and writes the lower and upper bounds. */
export function applyBands(table: usize, horizon: i32, forecast: usize): void {
  const run = (<usize>horizon) << 3;
  let lead = 0;
  let below: f64 = 0;
  let above: f64 = 0;
  for (let knot = 0; knot < bandKnots(horizon); knot++) {
    const until = knotLead(horizon, knot);
    const belowStep = (load<f64>(table + (knot << 4)) - below) / <f64>(until - lead);
    const aboveStep = (load<f64>(table + (knot << 4), 8) - above) / <f64>(until - lead);
    for (; lead < until; lead++) {
      const at = forecast + (lead << 3);
      below += belowStep;
      above += aboveStep;
      store<f64>(at + run, max(load<f64>(at) - max(below, 0), -f64.MAX_VALUE));
      store<f64>(at + 2 * run, min(load<f64>(at) + max(above, 0), f64.MAX_VALUE));
    }
  }
}
