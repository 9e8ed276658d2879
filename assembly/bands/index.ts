// Bands for any model, from its out-of-sample errors.
//
// A band table is BAND_BYTES long and is stored in snapshots: for each of MAX_KNOTS knots, how far the band reaches
// below the forecast and how far above, both f64, finite and not negative. Unused knots are 0.
import { bandKnots, bandLead, MAX_KNOTS } from "./knots";
import { reach, temper, usualReach } from "./reach";

export { bandKnots, bandLead };

export const BAND_BYTES: i32 = MAX_KNOTS * 16;
/** A knot with fewer errors is extrapolated from the one before. */
const MIN_ERRORS: i32 = 3;
const LEAST_GROWTH: f64 = 0.2;
const MAX_WIDTH: f64 = 1e300;

/** Each knot's mean error, during `fitBands`. */
const sizes = memory.data(MAX_KNOTS * 8);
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

/** The power of the lead by which errors grew over the knots measured: at most that of a random walk. */
function growthPower(horizon: i32, measured: i32): f64 {
  if (measured < 3) return 0.5;
  const power =
    Math.log(load<f64>(sizes + ((measured - 1) << 3)) / load<f64>(sizes)) /
    Math.log(<f64>knotLead(horizon, measured - 1));
  return power < 0.5 ? max(power, LEAST_GROWTH) : 0.5;
}

/** Moves one side's ratio to the mean error, at each knot, half way to that ratio's mean over the knots. */
function poolShape(side: usize, knots: i32): void {
  let shape: f64 = 0;
  for (let k = 0; k < knots; k++)
    shape += load<f64>(side + (k << 4)) / max(load<f64>(sizes + (k << 3)), 1e-300) / <f64>knots;
  for (let k = 0; k < knots; k++) {
    const own = load<f64>(side + (k << 4));
    store<f64>(side + (k << 4), min((own + shape * load<f64>(sizes + (k << 3))) / 2, MAX_WIDTH));
  }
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
 * The origins count as lying `spacing` steps apart.
 */
export function fitBands(
  errors: usize,
  origins: i32,
  horizon: i32,
  confidence: f64,
  fallback: f64,
  table: usize,
  spacing: f64,
): void {
  const tail = (1 - confidence) / 2;
  const knots = bandKnots(horizon);
  memory.fill(table, 0, BAND_BYTES);
  let measured = 0;
  for (let knot = 0; knot < knots; knot++) {
    const row = errors + ((knot * origins) << 3);
    const entry = table + (knot << 4);
    const lead = knotLead(horizon, knot);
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
      const doubt = 1 + min(<f64>(lead - 1) / (spacing * <f64>count), 2) / 2;
      const mean = size / <f64>count;
      const low = reach(row, count, tail, -1, mean);
      const high = reach(row, count, tail, 1, mean);
      const usual = usualReach(row, count, mean, confidence);
      below = temper(low, high, usual, count);
      above = temper(high, low, usual, count);
      if (knot > 0) {
        // A jump in one direction, such as a cleaned disk, is little reason to expect one in the other.
        const walk = sqrt(<f64>lead);
        below = min(below, 2 * low + walk * load<f64>(table));
        above = min(above, 2 * high + walk * load<f64>(table, 8));
      }
      below *= doubt;
      above *= doubt;
      store<f64>(sizes + (knot << 3), doubt * mean);
      measured = knot + 1;
    } else if (knot === 0) {
      below = above = -Math.log(tail) * max(isFinite(fallback) ? abs(fallback) : 0, size);
    } else {
      const growth = Math.pow(<f64>lead / <f64>knotLead(horizon, knot - 1), growthPower(horizon, measured));
      below = growth * load<f64>(entry - 16);
      above = growth * load<f64>(entry - 8);
    }
    store<f64>(entry, min(below, MAX_WIDTH));
    store<f64>(entry, min(above, MAX_WIDTH), 8);
  }
  poolShape(table, measured);
  poolShape(table + 8, measured);
  widenWithLead(table, knots);
  widenWithLead(table + 8, knots);
}

/** Makes both sides at a knot reach at least `width`. */
export function widenKnot(table: usize, knot: i32, width: f64): void {
  for (let side = table + (knot << 4); side < table + ((knot + 1) << 4); side += 8) {
    if (width > load<f64>(side)) store<f64>(side, min(width, MAX_WIDTH));
  }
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
