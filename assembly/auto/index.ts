// The `auto` model: a mix of simple, robust forecasts, weighted at each lead by their errors at past origins.
// Histories are f64 with NaN for gaps, `end` is the grid index of the last value, and `calendar` is a table of offsets.
import { BAND_BYTES } from "../bands/index";
import { MAX_KNOTS } from "../bands/knots";
import { forecast, replay } from "./forecast";
import { State, slotsInDay } from "./state";
import { chooseViews, learn } from "./train";
import { MAX_MEMBERS, Version } from "./version";

export function autoMaxVersionBytes(): i32 {
  return <i32>offsetof<Version>() + BAND_BYTES + MAX_KNOTS * MAX_MEMBERS;
}

export function autoIsSound(version: Version, length: i32, step: f64, horizon: i32): bool {
  return version.isSound(length, horizon, 1 << 22) && (version.calendar === 0 || slotsInDay(step) > 0);
}

/** Writes a version and returns its length. With `refine`, `version` holds the one to start from. */
export function autoTrain(
  version: Version,
  refine: bool,
  values: usize,
  count: i32,
  end: f64,
  calendar: usize,
  step: f64,
  horizon: i32,
  lookback: i32,
  confidence: f64,
  oneStep: usize,
): i32 {
  if (!refine) chooseViews(version, values, count, step, horizon);
  const state = State.create(version, step, lookback, values, count, end);
  learn(state, values, count, calendar, confidence, refine, oneStep);
  memory.copy(changetype<usize>(version), changetype<usize>(state.version), version.bytes);
  heap.free(changetype<usize>(state));
  return version.bytes;
}

/** Returns a block that the host releases. `fitted` may be 0. */
export function autoLoad(
  version: Version,
  values: usize,
  count: i32,
  end: f64,
  calendar: usize,
  step: f64,
  lookback: i32,
  fitted: usize,
): State {
  const state = State.create(version, step, lookback, values, count, end);
  replay(state, values, count, calendar, fitted);
  return state;
}

export function autoUpdate(state: State, value: f64, calendar: usize): void {
  state.locate(1, calendar);
  state.takeLocated(value);
}

export function autoForecast(state: State, calendar: usize, out: usize): void {
  forecast(state, calendar, out);
}
