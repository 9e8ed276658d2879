// Finds one lasting change of level that dwarfs all else, such as a disk that was cleaned or a counter's reset. The
// history before it is moved to the new level, so that the daily views do not take the change for a part of the day.
import { Version } from "./version";

/** A shift has held for at least this part of a day. */
const LEAST_PARTS: i32 = 4;
/** All other changes from one day to the next have at most this share of its sum of squares. */
const REST: f64 = 0.3;

/** The change since a day before, or NaN. */
function changeAt(values: usize, position: i32, day: i32): f64 {
  return load<f64>(values + (position << 3)) - load<f64>(values + ((position - day) << 3));
}

/** Sets the version's shift. It shows as a day, or a last part of one, whose changes since the day before agree. */
export function findShift(version: Version, values: usize, count: i32, end: f64, day: i32): void {
  version.shift = 0;
  if (day < LEAST_PARTS || count < 3 * day) return;
  let sum: f64 = 0;
  let known: f64 = 0;
  let squares: f64 = 0;
  let total: f64 = 0;
  let samples: f64 = 0;
  let best: f64 = 0;
  let inside: f64 = 0;
  let shift: f64 = 0;
  for (let from = count - 1; from >= day; from--) {
    const leaving = from + day < count ? changeAt(values, from + day, day) : NaN;
    if (!isNaN(leaving)) {
      sum -= leaving;
      known--;
    }
    const entering = changeAt(values, from, day);
    if (isNaN(entering)) continue;
    sum += entering;
    known++;
    total += entering;
    samples++;
    squares += entering * entering;
    if (known < <f64>(day / LEAST_PARTS) || sum * sum <= best * known) continue;
    best = (sum * sum) / known;
    shift = sum / known;
    inside = known;
    version.shiftIndex = end - <f64>(count - 1 - from);
  }
  // The other changes are those of a trend.
  const trend = (total - shift * inside) / max(samples - inside, 1);
  const energy = (shift - trend) * (shift - trend) * inside;
  if (squares - best - trend * trend * (samples - inside) < REST * energy) version.shift = shift - trend;
}

/** Adds the shift, times `sign`, to those of `count` f64 that lie before it. */
export function applyShift(version: Version, values: usize, count: i32, end: f64, sign: f64): void {
  if (version.shift === 0) return;
  const before = <i32>max(min(version.shiftIndex - end + <f64>(count - 1), <f64>count), 0);
  for (let at = values; at < values + (before << 3); at += 8) {
    store<f64>(at, max(min(load<f64>(at) + sign * version.shift, f64.MAX_VALUE), -f64.MAX_VALUE));
  }
}
