// Tells which cycles are real, by comparing the errors of views that know a cycle with those of views that do not.
import { get } from "./floats";
import { ROUNDING } from "./levels";
import { State } from "./state";
import { DAILY, FALLING, FIRST_CYCLE, GROUP_MEMBERS, LEVELS, RISING, SECOND_CYCLE, WEEKLY } from "./version";

/** A cycle counts if it brings the error down to this share. */
const CLEARLY: f32 = 0.95;
/** The level that is too slow to follow any cycle itself. */
const SLOWEST: i32 = 5;

/** The least error among the levels `from` to `to` of some views, which are given as bits. See `planViews`. */
function leastError(errors: usize, views: i32, from: i32, to: i32): f32 {
  let least: f32 = Infinity;
  for (let v = 0; views >> v; v++) {
    if (!((views >> v) & 1)) continue;
    for (let l = from; l <= to; l++) least = min(least, get(errors, (v >> 2) * GROUP_MEMBERS + (l << 2) + (v & 3)));
  }
  return least + ROUNDING;
}

function beat(errors: usize, these: i32, those: i32): bool {
  if (leastError(errors, these, SLOWEST, SLOWEST) < CLEARLY * leastError(errors, those, SLOWEST, SLOWEST)) return true;
  return leastError(errors, these, 0, LEVELS - 1) < CLEARLY * leastError(errors, those, 0, LEVELS - 1);
}

/** The bits of `Version.found`. `errors` has each member's one-step error, and `state` has taken in the history. */
export function findings(state: State, errors: usize): u8 {
  const version = state.version;
  let found = version.found & (FIRST_CYCLE | SECOND_CYCLE);
  if (version.calendar) {
    // Edges that recur each day also recur with every cycle that divides it.
    if (!beat(errors, 0b1010, 0b1) && !beat(errors, 1 << 6, 1 << 5)) found = 0;
    if (beat(errors, 0b1111_1111_0000, 0b1111) && state.day > 1) found |= DAILY;
    if (version.calendar & WEEKLY && beat(errors, 0b1100_0000_0000, 0b0011_0111_1111)) found |= WEEKLY;
  }
  const slope = state.ramp.find() ? state.ramp.slope + state.trend : state.trend;
  // A ramp that undoes the trend is a series at rest.
  if (abs(slope) > abs(state.trend) / 4) found |= slope > 0 ? RISING : FALLING;
  return found;
}
