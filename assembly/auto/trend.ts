// Finds a trend that has held through the history, as of a counter or a disk that fills. It is taken off every sample,
// so that the views see the cycles alone.
import { selectRank } from "../bands/select";

const GROUPS: i32 = 24;
/** Without a daily cycle to step over, changes are measured over this part of the history. */
const PARTS: i32 = 6;
/** A trend holds if this share of the groups lie within TOLERANCE of their median. */
const AGREEMENT: f64 = 0.7;
const TOLERANCE: f64 = 0.2;

/** A least-squares slope counts from this many standard errors and samples on. */
const CERTAINTY: f64 = 5;
const MIN_SAMPLES: f64 = 16;

const slopes = memory.data(GROUPS * 8);

/** The change a step that most of the history shows over `lag` steps, or 0. */
function steadySlope(values: usize, count: i32, lag: i32): f64 {
  const pairs = count - lag;
  let groups = 0;
  let net: f64 = 0;
  for (let g = 0, i = 0; g < GROUPS; g++) {
    let sum: f64 = 0;
    let known = 0;
    for (; i * GROUPS < (g + 1) * pairs; i++) {
      const change = load<f64>(values + ((i + lag) << 3)) - load<f64>(values + (i << 3));
      if (isNaN(change)) continue;
      sum += change;
      known++;
    }
    const slope = sum / (<f64>known * <f64>lag);
    if (!isFinite(slope)) continue;
    store<f64>(slopes + (groups++ << 3), slope);
    net += slope;
  }
  if (groups < GROUPS / 3) return 0;
  const median = selectRank(slopes, groups, groups >> 1);
  let agreeing = 0;
  let mean: f64 = 0;
  for (let g = 0; g < groups; g++) {
    const slope = load<f64>(slopes + (g << 3));
    if (abs(slope - median) <= TOLERANCE * abs(median)) mean += (slope - mean) / <f64>++agreeing;
  }
  // A sawtooth rises most of the time and gets nowhere.
  return <f64>agreeing >= AGREEMENT * <f64>groups && net / <f64>groups / mean > 0.5 ? mean : 0;
}

/** The least-squares slope, if it is beyond doubt and the history is that line with uncorrelated noise; or else 0. */
function noisySlope(values: usize, count: i32): f64 {
  const first = load<f64>(values);
  let known: f64 = 0;
  let sumAt: f64 = 0;
  let sumAtSquared: f64 = 0;
  let sum: f64 = 0;
  let products: f64 = 0;
  for (let i = 0; i < count; i++) {
    const value = load<f64>(values + (i << 3)) - first;
    if (isNaN(value)) continue;
    known++;
    sumAt += <f64>i;
    sumAtSquared += <f64>i * <f64>i;
    sum += value;
    products += <f64>i * value;
  }
  const spread = sumAtSquared - (sumAt * sumAt) / known;
  const slope = (products - (sumAt * sum) / known) / spread;
  const start = (sum - slope * sumAt) / known;
  let squares: f64 = 0;
  let neighbours: f64 = 0;
  let last: f64 = 0;
  for (let i = 0; i < count; i++) {
    // In steps' worth of the slope, which cannot overflow where it matters.
    const off = (load<f64>(values + (i << 3)) - first - start) / slope - <f64>i;
    if (isNaN(off)) continue;
    squares += off * off;
    neighbours += off * last;
    last = off;
  }
  const certain = spread * known > CERTAINTY * CERTAINTY * squares;
  return known >= MIN_SAMPLES && certain && neighbours < (2 / sqrt(known)) * squares ? slope : 0;
}

/** In the series' units a step. `day` and `cycle` are in steps, and 0 if there is none. */
export function findTrend(values: usize, count: i32, day: i32, cycle: i32): f64 {
  const line = noisySlope(values, count);
  if (line !== 0) return line;
  if (day > 0 && count >= 3 * day) return steadySlope(values, count, day);
  const part = max(count / PARTS, 1);
  const slope = steadySlope(values, count, cycle > 0 ? max(part / cycle, 1) * cycle : part);
  return day === 0 || abs(steadySlope(values, count, day) - slope) <= TOLERANCE * abs(slope) ? slope : 0;
}
