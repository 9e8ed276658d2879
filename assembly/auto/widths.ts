// Learns a version's bands, and the usual values of what scales them, from its errors at past origins.
import { bandKnots, fitBands, knotLead, widenKnot } from "../bands/index";
import { deviationsFor } from "../bands/reach";
import { BLEND_BYTES, fold } from "./blend";
import { bandScale, DISCORD_REACH } from "./forecast";
import { FORECAST_BYTES } from "./levels";
import { Origins } from "./origins";
import { State } from "./state";
import { DAILY, MAX_MEMBERS } from "./version";

/** Makes up for what the future holds and the past did not. */
const BAND_MARGIN: f64 = 1.07;
/** The same for a history that has not seen a whole day. */
const SHORT_BAND_MARGIN: f64 = 1.12;
/** For each day that the history lacks of PROVEN_DAYS, the band holds YOUNG_SHARE of the daily swing. */
const PROVEN_DAYS: f64 = 3;
const YOUNG_SHARE: f64 = 0.15;

const weights = memory.data(MAX_MEMBERS * 4, 16);
const blend = memory.data(BLEND_BYTES, 16);

/** The mean size of a move between samples. */
function typicalMove(values: usize, count: i32): f64 {
  let sum: f64 = 0;
  let moves = 0;
  let last = NaN;
  for (let i = 0; i < count; i++) {
    const value = load<f64>(values + (i << 3));
    if (isNaN(value)) continue;
    if (!isNaN(last)) {
      sum += abs(value - last);
      moves++;
    }
    last = value;
  }
  return min(sum / <f64>moves, f64.MAX_VALUE);
}

/** Fits the bands to the errors, each less its discord's part and divided by the scale that its band would have had. */
function fitScaledBands(
  state: State,
  origins: Origins,
  errors: usize,
  discords: usize,
  confidence: f64,
  fallback: f64,
): void {
  const version = state.version;
  const groups = <i32>version.groups;
  version.worstError = 0;
  version.deviations = deviationsFor(confidence);
  version.readWeights(0, weights);
  const margin = version.calendar ? BAND_MARGIN : SHORT_BAND_MARGIN;
  let unrest: f64 = 0;
  let spread: f64 = 0;
  for (let o = 0; o < origins.count; o++) {
    const origin = origins.at(o);
    origin.unrest = fold(weights, origin.levels, FORECAST_BYTES, groups, blend);
    unrest += origin.unrest;
    spread += origin.spread(groups, 0);
  }
  const count = <f64>max(origins.count, 1);
  version.usualUnrest = min((unrest / count) * state.unit, f64.MAX_VALUE);
  version.usualSpread = min((spread / count) * state.unit, f64.MAX_VALUE);
  for (let knot = 0; knot < bandKnots(version.horizon); knot++) {
    const lead = knotLead(version.horizon, knot);
    for (let o = 0; o < origins.count; o++) {
      const origin = origins.at(o);
      const at = (knot * origins.count + o) << 3;
      const error = load<f64>(errors + at);
      if (isNaN(error)) continue;
      version.worstError = max(version.worstError, min(abs(error), f64.MAX_VALUE));
      const rest = max(abs(error) - DISCORD_REACH * version.deviations * load<f64>(discords + at), 0);
      const scale = bandScale(version, lead, origin.unrest * state.unit, origin.spread(groups, knot) * state.unit);
      store<f64>(errors + at, (margin * copysign(rest, error)) / scale);
    }
  }
  fitBands(errors, origins.count, version.horizon, confidence, fallback, version.bands, origins.spacing);
}

/** A day that has hardly repeated may not repeat as it did, whatever the few errors say. */
function doubtYoungCycle(state: State, values: usize, count: i32): void {
  const version = state.version;
  const share = YOUNG_SHARE * (PROVEN_DAYS - <f64>count / <f64>state.day);
  if (share <= 0) return;
  const quarter = max(state.day >> 2, 1);
  let swing: f64 = 0;
  let pairs = 0;
  for (let i = quarter; i < count; i++) {
    const earlier = state.distance(load<f64>(values + ((i - quarter) << 3)), i - quarter);
    const move = state.distance(load<f64>(values + (i << 3)), i) - earlier;
    if (!isNaN(move)) swing += (abs(move) - swing) / <f64>++pairs;
  }
  for (let knot = 0; knot < bandKnots(version.horizon); knot++) {
    const reach = sqrt(min(<f64>knotLead(version.horizon, knot) / <f64>quarter, 1));
    widenKnot(version.bands, knot, share * reach * version.deviations * swing * state.unit);
  }
}

/** `errors` and `discords` have a row of f64 for each knot, with one for each origin. `errors` is overwritten. */
export function learnWidths(
  state: State,
  origins: Origins,
  values: usize,
  count: i32,
  errors: usize,
  discords: usize,
  confidence: f64,
): void {
  fitScaledBands(state, origins, errors, discords, confidence, typicalMove(values, count));
  if (state.version.found & DAILY) doubtYoungCycle(state, values, count);
}
