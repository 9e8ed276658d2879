// Which views a version has. Stored weights refer to them by position, so the plan is part of the snapshot's format.
import { Version, WEEKLY } from "./version";
import { Clock, Rule, View } from "./view";

const CYCLE_MEMORY: i32 = 12;
const CYCLE_DEPTH: i32 = 5;
const DAY_DEPTH: i32 = 7;
const SHORT_DEPTH: i32 = 3;
const DAY_MEMORY: i32 = 5;
const KIND_DEPTH: i32 = 5;
const WEEK_DEPTH: i32 = 4;
const BLUR_SHARE: f32 = 0.015;

/** Positions of the views that others refer to. */
export const CYCLE_VIEW: i32 = 1;
export const DAY_VIEW: i32 = 4;
export const KIND_VIEW: i32 = 10;
export const WEEK_VIEW: i32 = 11;

export function viewAt(views: usize, index: i32): View {
  return changetype<View>(views + index * offsetof<View>());
}

function define(view: View, clock: Clock, slots: i32, rule: Rule, depth: i32, source: i32, level: i32): void {
  view.clock = <u8>(slots > 0 ? clock : Clock.None);
  view.slots = slots;
  view.rule = <u8>rule;
  view.depth = depth;
  view.source = <u8>source;
  view.level = <u8>level;
}

/** The fastest smoothed level that is too slow to follow the cycle itself. */
function levelFor(cycle: i32): i32 {
  return cycle <= 6 ? 1 : cycle <= 24 ? 2 : cycle <= 80 ? 3 : 4;
}

/** Fills zeroed `views`. View 0 never has a profile. `day` is the number of slots in a day. */
export function planViews(views: usize, version: Version, day: i32, lookback: i32): void {
  const first = version.firstCycle;
  const second = version.secondCycle;
  define(viewAt(views, 1), Clock.Steps, first, Rule.Smooth, CYCLE_MEMORY, 0, levelFor(first));
  define(viewAt(views, 2), Clock.Steps, second, Rule.Smooth, CYCLE_MEMORY, 1, levelFor(second));
  define(viewAt(views, 3), Clock.Steps, first, Rule.Median, CYCLE_DEPTH, 0, 0);
  viewAt(views, 1).guide = 3;
  if (version.groups === 1) return;
  if (!version.calendar) {
    define(viewAt(views, 4), Clock.Steps, first, Rule.Median, 1, 0, 0);
    define(viewAt(views, 5), Clock.Steps, second, Rule.Smooth, CYCLE_MEMORY, 0, levelFor(second));
    define(viewAt(views, 6), Clock.Steps, first, Rule.Smooth, 3, 0, levelFor(first));
    define(viewAt(views, 7), Clock.Steps, second, Rule.Median, 3, 0, 0);
    return;
  }
  const days = lookback / day + 1;
  const blur = min(max(1, <i32>(BLUR_SHARE * <f32>day)), day >> 2);
  define(viewAt(views, 4), Clock.Day, day, Rule.Median, min(days, DAY_DEPTH), 0, 0);
  define(viewAt(views, 5), Clock.Day, day, Rule.Blur, blur, 4, 0);
  define(viewAt(views, 6), Clock.Steps, first, Rule.Smooth, CYCLE_MEMORY, 5, levelFor(first));
  define(viewAt(views, 7), Clock.Day, day, Rule.Median, 1, 0, 0);
  define(viewAt(views, 8), Clock.Day, day, Rule.Smooth, DAY_MEMORY, 0, levelFor(day));
  viewAt(views, 8).guide = DAY_VIEW;
  define(viewAt(views, 9), Clock.Day, day, Rule.Median, min(days, SHORT_DEPTH), 0, 0);
  define(viewAt(views, 10), Clock.DayKind, 2 * day, Rule.Median, min(days, KIND_DEPTH), 4, 0);
  if (version.calendar & WEEKLY) {
    define(viewAt(views, 11), Clock.Week, 7 * day, Rule.Median, min(days / 7 + 1, WEEK_DEPTH), 10, 0);
  } else {
    define(viewAt(views, 11), Clock.Day, day, Rule.Blur, blur, 8, 0);
  }
}
