import { applyBands, bandKnots, knotLead } from "../bands/index";
import { dot, get, set } from "./lanes";
import {
  FAST_LINE,
  FAST_SLOPE,
  forecastMembers,
  GROUP_BYTES,
  nextReach,
  ROW,
  SLOW_LINE,
  SLOW_SLOPE,
  UNREST,
} from "./levels";
import { profiles, State } from "./state";
import { GROUP_MEMBERS, LEVELS, MAX_MEMBERS, MAX_VIEWS, Version } from "./version";

const SPREAD_SHARE: f32 = 0.4;
const BASE_SHARE: f32 = 0.25;
const MAX_RATIO: f32 = 8;

const weights = memory.data(MAX_MEMBERS * 4, 16);
const members = memory.data(MAX_MEMBERS * 4, 16);

/** The mix at one knot, folded so that a lead costs one product for each view. The views' shares follow the fields. */
@unmanaged
class Blend {
  level: f32;
  fastSlope: f32;
  slowSlope: f32;
  padding: f32;

  get shares(): usize {
    return changetype<usize>(this) + offsetof<Blend>();
  }

  fold(state: State, knot: i32): void {
    state.version.readWeights(knot, weights);
    shareByView(weights, state.viewCount, this.shares);
    this.level = 0;
    this.fastSlope = 0;
    this.slowSlope = 0;
    for (let g = 0; g < state.viewCount >> 2; g++) {
      const rows = state.levels + g * GROUP_BYTES;
      const own = weights + ((g * GROUP_MEMBERS) << 2);
      this.level += dot(own, rows, GROUP_MEMBERS);
      this.fastSlope += dot(own + FAST_LINE, rows + FAST_SLOPE, 4);
      this.slowSlope += dot(own + SLOW_LINE, rows + SLOW_SLOPE, 4);
    }
  }

  /** At the step last located. */
  at(views: i32, lead: i32, reach: f32): f32 {
    return dot(this.shares, profiles, views) + this.level + this.fastSlope * reach + this.slowSlope * <f32>lead;
  }
}

const BLEND_BYTES = 16 + MAX_VIEWS * 4;
const blends = memory.data(2 * BLEND_BYTES, 16);

export function shareByView(memberWeights: usize, views: i32, shares: usize): void {
  for (let v = 0; v < views; v++) {
    let share: f32 = 0;
    for (let l = 0; l < LEVELS; l++) share += get(memberWeights, (v >> 2) * GROUP_MEMBERS + (l << 2) + (v & 3));
    set(shares, v, share);
  }
}

/** The size of recent one-step errors, over the views as `shares` weighs them. Groups of rows lie `stride` apart. */
export function unrestOf(levels: usize, stride: usize, shares: usize, groups: i32): f32 {
  let unrest: f32 = 0;
  for (let g = 0; g < groups; g++) unrest += dot(levels + g * stride + UNREST, shares + g * ROW, 4);
  return unrest;
}

function ratio(now: f64, usual: f64): f64 {
  return usual > 0 ? min(now / usual, <f64>MAX_RATIO) : 1;
}

/** How many times its usual width the band is, given the recent errors and those at that part of the cycle. */
export function bandScale(version: Version, unrest: f64, spread: f64): f64 {
  const recent = BASE_SHARE + (1 - BASE_SHARE) * ratio(unrest, version.usualUnrest);
  if (version.usualSpread === 0) return recent;
  return recent + SPREAD_SHARE * (BASE_SHARE + (1 - BASE_SHARE) * ratio(spread, version.usualSpread) - recent);
}

/** Takes in `count` values. If `fitted` is not 0, it gets the one-step forecast of each. */
export function replay(state: State, values: usize, count: i32, calendar: usize, fitted: usize): void {
  const version = state.version;
  const reach = nextReach(0);
  version.readWeights(0, weights);
  for (let i = 0; i < count; i++) {
    state.locate(1, calendar);
    if (fitted !== 0) {
      let forecast: f64 = NaN;
      if (state.ramp.find()) {
        forecast = state.ramp.level + state.ramp.slope;
      } else if (state.seen > 0) {
        for (let g = 0; g < version.groups; g++) {
          forecastMembers(state.levels + g * GROUP_BYTES, profiles + g * ROW, 0, 1, reach, members + g * LEVELS * ROW);
        }
        forecast = dot(weights, members, version.members);
      }
      store<f64>(fitted + (i << 3), state.value(forecast));
    }
    state.takeLocated(load<f64>(values + (i << 3)));
  }
}

/** Writes the values, the lower bounds and the upper bounds, each a run of `horizon` f64. */
export function forecast(state: State, calendar: usize, out: usize): void {
  const version = state.version;
  const horizon = version.horizon;
  const run = (<usize>horizon) << 3;
  const ramp = state.ramp;
  const onRamp = ramp.find();
  memory.fill(out, 0, run);
  applyBands(version.bands, horizon, out);

  let unrest: f64 = 0;
  let reach: f32 = 0;
  let lead = 1;
  for (let knot = 0; knot < bandKnots(horizon); knot++) {
    const next = changetype<Blend>(blends + (knot & 1) * BLEND_BYTES);
    const previous = changetype<Blend>(blends + (~knot & 1) * BLEND_BYTES);
    next.fold(state, knot);
    if (knot === 0) unrest = unrestOf(state.levels, GROUP_BYTES, next.shares, version.groups) * state.unit;
    const until = knotLead(horizon, knot);
    const span = <f32>(until - lead + 1);
    for (; lead <= until; lead++) {
      state.locate(lead, calendar);
      reach = nextReach(reach);
      let mix = next.at(state.viewCount, lead, reach);
      if (lead < until) mix += ((previous.at(state.viewCount, lead, reach) - mix) * <f32>(until - lead)) / span;
      const value = state.value(onRamp ? ramp.level + ramp.slope * <f64>lead : <f64>mix);
      const doubt = onRamp ? ramp.doubt * <f64>lead * state.unit : 0;
      const scale = bandScale(version, unrest, state.locatedSpread() * state.unit);
      const at = out + ((lead - 1) << 3);
      store<f64>(at, value);
      store<f64>(at + run, max(value + scale * load<f64>(at + run) - doubt, -f64.MAX_VALUE));
      store<f64>(at + 2 * run, min(value + scale * load<f64>(at + 2 * run) + doubt, f64.MAX_VALUE));
    }
  }
}
