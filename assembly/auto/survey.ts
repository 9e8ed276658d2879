// The first look at a history, which settles what a version is made of.
import { findCycles } from "./cycles";
import { set } from "./floats";
import { slotsInDay } from "./state";
import { DAILY, FORMAT, Version, WEEKLY } from "./version";

/** Writes the header of a version for a history of `count` steps with no cycle but the calendar's. */
export function startVersion(version: Version, count: i32, step: f64, horizon: i32): void {
  memory.fill(changetype<usize>(version), 0, offsetof<Version>());
  version.format = FORMAT;
  version.horizon = horizon;
  const day = slotsInDay(step);
  if (day > 0 && count >= day + max(day >> 3, 8)) version.calendar = count >= 8 * day ? DAILY | WEEKLY : DAILY;
  version.step = step;
  version.groups = version.calendar ? 3 : 1;
}

/** Adds the cycles that the history shows. */
export function addCycles(version: Version, values: usize, count: i32): void {
  let largest: f64 = 1e-300;
  const first = load<f64>(values) / 2;
  for (let i = 0; i < count; i++) {
    const distance = abs(load<f64>(values + (i << 3)) / 2 - first);
    if (distance > largest) largest = distance;
  }
  const series = heap.alloc(count << 2);
  let held: f32 = 0;
  for (let i = 0; i < count; i++) {
    const value = load<f64>(values + (i << 3));
    if (!isNaN(value)) held = <f32>((value / 2 - first) / largest);
    set(series, i, held);
  }
  findCycles(version, series, count, version.step);
  heap.free(series);
}
