import { applyBands, bandKnots, knotLead } from "../bands/index";
import { BLEND_BYTES, combine, discord, fold } from "./blend";
import { GROUP_BYTES } from "./levels";
import { profiles, State } from "./state";
import { MAX_MEMBERS, Version } from "./version";

const SPREAD_SHARE: f32 = 0.25;
const BASE_SHARE: f32 = 0.4;
const MAX_RATIO: f32 = 8;
/** Recent errors count half as much at this lead as at the first. */
const UNREST_REACH: f32 = 50;
/** Scaling does not take a band past this share of the worst past error, unless recent errors call for it. */
const WORST_SHARE: f64 = 0.8;
/** Each side of the band also reaches this many times the views' discord. */
export const DISCORD_REACH: f32 = 0.5;

const weights = memory.data(MAX_MEMBERS * 4, 16);
const blends = memory.data(2 * BLEND_BYTES, 16);

function ratio(now: f64, usual: f64): f64 {
  return usual > 0 ? BASE_SHARE + (1 - BASE_SHARE) * min(now / usual, <f64>MAX_RATIO) : 1;
}

/** How many times its usual width the band is, given the recent errors and those at that part of the cycle. */
export function bandScale(version: Version, lead: i32, unrest: f64, spread: f64): f64 {
  const recent = 1 + ((ratio(unrest, version.usualUnrest) - 1) * UNREST_REACH) / (UNREST_REACH + <f64>(lead - 1));
  if (version.usualSpread === 0) return recent;
  return recent + SPREAD_SHARE * (ratio(spread, version.usualSpread) - recent);
}

/** Takes in `count` values. If `fitted` is not 0, it gets the one-step forecast of each. */
export function replay(state: State, values: usize, count: i32, calendar: usize, fitted: usize): void {
  const version = state.version;
  version.readWeights(0, weights);
  for (let i = 0; i < count; i++) {
    state.locate(1, calendar);
    if (fitted !== 0) {
      let forecast: f64 = NaN;
      if (state.ramp.find()) {
        forecast = state.ramp.level + state.ramp.slope;
      } else if (state.seen > 0) {
        fold(weights, state.levels, GROUP_BYTES, state.viewCount >> 2, blends);
        forecast = combine(blends, blends, 0, profiles, state.viewCount, 1);
      }
      store<f64>(fitted + (i << 3), state.value(forecast, i));
    }
    state.takeLocated(load<f64>(values + (i << 3)));
  }
}

function write(at: usize, run: usize, value: f64, below: f64, above: f64): void {
  store<f64>(at, value);
  store<f64>(at + run, max(value - below, -f64.MAX_VALUE));
  store<f64>(at + 2 * run, min(value + above, f64.MAX_VALUE));
}

/** The errors of the mix say nothing about a ramp, so its band comes from its own noise, doubt and age. */
function forecastRamp(state: State, out: usize): void {
  const ramp = state.ramp;
  const horizon = state.version.horizon;
  for (let lead = 1; lead <= horizon; lead++) {
    const steps = <f64>lead;
    const ahead = (ramp.noise + ramp.doubt * steps) * state.version.deviations * state.unit;
    // The younger a ramp is, the sooner it may end.
    const behind = ahead + (abs(ramp.slope) * state.unit * steps * steps) / (steps + ramp.age);
    const value = state.value(ramp.level + ramp.slope * steps, state.steps - 1 + lead);
    const rising = ramp.slope > 0;
    write(out + ((lead - 1) << 3), horizon << 3, value, rising ? behind : ahead, rising ? ahead : behind);
  }
}

function forecastMix(state: State, calendar: usize, out: usize): void {
  const version = state.version;
  const horizon = version.horizon;
  const run = (<usize>horizon) << 3;
  memory.fill(out, 0, run);
  applyBands(version.bands, horizon, out);

  let unrest: f64 = 0;
  let lead = 1;
  for (let knot = 0; knot < bandKnots(horizon); knot++) {
    const next = blends + (knot & 1) * BLEND_BYTES;
    const previous = knot === 0 ? next : blends + (~knot & 1) * BLEND_BYTES;
    version.readWeights(knot, weights);
    const recent = fold(weights, state.levels, GROUP_BYTES, version.groups, next);
    if (knot === 0) unrest = recent * state.unit;
    const until = knotLead(horizon, knot);
    const span = <f32>(until - lead + 1);
    for (; lead <= until; lead++) {
      state.locate(lead, calendar);
      const mix = combine(next, previous, <f32>(until - lead) / span, profiles, state.viewCount, lead);
      const scale = bandScale(version, lead, unrest, state.locatedSpread() * state.unit);
      const doubt = DISCORD_REACH * discord * version.deviations * state.unit;
      const at = out + ((lead - 1) << 3);
      const value = state.value(mix, state.steps - 1 + lead);
      const cap = max(WORST_SHARE * version.worstError, 2 * version.deviations * unrest);
      const below = -load<f64>(at + run);
      const above = load<f64>(at + 2 * run);
      write(at, run, value, min(doubt + scale * below, max(cap, below)), min(doubt + scale * above, max(cap, above)));
    }
  }
}

/** Writes the values, the lower bounds and the upper bounds, each a run of `horizon` f64. */
export function forecast(state: State, calendar: usize, out: usize): void {
  if (state.ramp.find()) forecastRamp(state, out);
  else forecastMix(state, calendar, out);
}
