// Turns the members' forecasts into one. Each view's members are averaged by their weights. The views are then averaged
// robustly, so that one which remembers an incident cannot drag the forecast off.
import { all, least, minus, most, over, plus, scaled, size, times, total } from "../lanes";
import { FAST_LINE, FAST_SLOPE, ROW, reachAt, SLOW_LINE, SLOW_SLOPE, UNREST } from "./levels";
import { LEVELS, MAX_VIEWS } from "./version";

/** A blend is the weights at one knot folded with the levels at one origin: these rows, of an f32 for each view. */
const SHARE: usize = 0;
const LEVEL: usize = MAX_VIEWS * 4;
const FAST: usize = 2 * LEVEL;
const SLOW: usize = 3 * LEVEL;
const ERRORS: usize = 4 * LEVEL;
export const BLEND_BYTES: i32 = 5 * MAX_VIEWS * 4;

/** Views within this many typical errors of each other are simply averaged. */
const TOLERANCE: f32 = 2;
const ROUNDS: i32 = 5;
/** The rounds end once the shares that pull either way differ by less than this. */
const SETTLED: f32 = 0.01;
/** In typical errors. */
const MAX_DISCORD: f32 = 20;

const shares = memory.data(MAX_VIEWS * 4, 16);
const forecasts = memory.data(MAX_VIEWS * 4, 16);

/** Set by `combine`: the mean distance of the views from the forecast. */
export let discord: f32 = 0;

function foldLanes<T>(weights: usize, levels: usize, blend: usize): f32 {
  let share = all<T>(0);
  let level = all<T>(0);
  for (let row: usize = 0; row <= SLOW_LINE; row += ROW) {
    share = plus<T>(share, load<T>(weights + row));
    level = plus<T>(level, times<T>(load<T>(weights + row), load<T>(levels + row)));
  }
  store<T>(blend, share, SHARE);
  store<T>(blend, level, LEVEL);
  store<T>(blend, times<T>(load<T>(weights, FAST_LINE), load<T>(levels, FAST_SLOPE)), FAST);
  store<T>(blend, times<T>(load<T>(weights, SLOW_LINE), load<T>(levels, SLOW_SLOPE)), SLOW);
  store<T>(blend, load<T>(levels, UNREST), ERRORS);
  return total<T>(times<T>(share, load<T>(levels, UNREST)));
}

/** Fills `blend`, and returns the weighted size of recent one-step errors. Groups of levels lie `stride` apart. */
export function fold(weights: usize, levels: usize, stride: usize, groups: i32, blend: usize): f32 {
  let unrest: f32 = 0;
  for (let g: usize = 0; g < <usize>groups; g++) {
    const own = weights + g * LEVELS * ROW;
    if (ASC_FEATURE_SIMD) unrest += foldLanes<v128>(own, levels + g * stride, blend + g * ROW);
    else
      for (let at: usize = 0; at < ROW; at += 4)
        unrest += foldLanes<f32>(own + at, levels + g * stride + at, blend + g * ROW + at);
  }
  return unrest;
}

function between<T>(near: usize, far: usize, part: f32): T {
  return plus<T>(load<T>(near), scaled<T>(minus<T>(load<T>(far), load<T>(near)), part));
}

function combineLanes<T>(near: usize, far: usize, part: f32, profiles: usize, views: i32, lead: i32): f32 {
  const width = (<usize>views) << 2;
  let sum = all<T>(0);
  let unrest = all<T>(0);
  for (let at: usize = 0; at < width; at += sizeof<T>()) {
    const share = between<T>(near + at + SHARE, far + at + SHARE, part);
    const fast = scaled<T>(between<T>(near + at + FAST, far + at + FAST, part), reachAt(lead));
    const slow = scaled<T>(between<T>(near + at + SLOW, far + at + SLOW, part), <f32>lead);
    const level = plus<T>(between<T>(near + at + LEVEL, far + at + LEVEL, part), plus<T>(fast, slow));
    const forecast = plus<T>(load<T>(profiles + at), over<T>(level, most<T>(share, all<T>(1e-15))));
    store<T>(shares + at, share);
    store<T>(forecasts + at, forecast);
    sum = plus<T>(sum, times<T>(share, forecast));
    unrest = plus<T>(unrest, times<T>(share, load<T>(near + at, ERRORS)));
  }
  // Weiszfeld's steps lead from the weighted mean toward the weighted median.
  let centre = total<T>(sum);
  const typical = total<T>(unrest);
  const tolerance = TOLERANCE * typical + 1e-18;
  for (let round = 0; round < ROUNDS; round++) {
    let pulls = all<T>(0);
    let distance = all<T>(0);
    sum = all<T>(0);
    for (let at: usize = 0; at < width; at += sizeof<T>()) {
      const off = minus<T>(load<T>(forecasts + at), all<T>(centre));
      const pull = over<T>(load<T>(shares + at), most<T>(size<T>(off), all<T>(tolerance)));
      pulls = plus<T>(pulls, pull);
      sum = plus<T>(sum, times<T>(pull, off));
      distance = plus<T>(
        distance,
        times<T>(load<T>(shares + at), least<T>(size<T>(off), all<T>(MAX_DISCORD * typical))),
      );
    }
    discord = total<T>(distance);
    if (abs(total<T>(sum)) < SETTLED) break;
    centre += total<T>(sum) / total<T>(pulls);
  }
  return centre;
}

/** The forecast at a lead that lies `part` of the way from the knot of the blend `near` to that of `far`. */
export function combine(near: usize, far: usize, part: f32, profiles: usize, views: i32, lead: i32): f32 {
  if (ASC_FEATURE_SIMD) return combineLanes<v128>(near, far, part, profiles, views, lead);
  else return combineLanes<f32>(near, far, part, profiles, views, lead);
}
