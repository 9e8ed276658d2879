import { bandKnots, fitBands, knotLead } from "../bands/index";
import { findCycles } from "./cycles";
import { bandScale, shareByView, unrestOf } from "./forecast";
import { dot, get, set } from "./lanes";
import { FORECAST_BYTES, reachAt } from "./levels";
import { Origins } from "./origins";
import { weigh } from "./stack";
import { State, slotsInDay } from "./state";
import { DAILY, FORMAT, MAX_MEMBERS, MAX_VIEWS, Version, WEEKLY } from "./version";

/** Origins are dealt to two folds in this many runs. Each fold's errors come from the weights of the other. */
const RUNS: i32 = 6;
/** A longer lead with fewer origins keeps the weights of the knot before. */
const MIN_ROWS: i32 = 8;
const OLDEST_IMPORTANCE: f32 = 0.4;
const CALMING: f32 = 0.5;
const BAND_GROWTH: f32 = 1.0;

const prior = memory.data(MAX_MEMBERS * 4, 16);
const folds = memory.data(2 * MAX_MEMBERS * 4, 16);
const weights = memory.data(MAX_MEMBERS * 4, 16);
const shares = memory.data(MAX_VIEWS * 4, 16);

/** Writes the header of a version for this history: its calendar and cycles. */
export function chooseViews(version: Version, values: usize, count: i32, step: f64, horizon: i32): void {
  memory.fill(changetype<usize>(version), 0, offsetof<Version>());
  version.format = FORMAT;
  version.horizon = horizon;
  const day = slotsInDay(step);
  if (day > 0 && count >= day + max(day >> 3, 8)) version.calendar = count >= 8 * day ? DAILY | WEEKLY : DAILY;

  let largest: f64 = 1e-300;
  let newest: f64 = 0;
  for (let i = 0; i < count; i++) {
    const value = load<f64>(values + (i << 3));
    if (isNaN(value)) continue;
    newest = value;
    if (abs(value) > largest) largest = abs(value);
  }
  const series = heap.alloc(count << 2);
  let held: f32 = 0;
  for (let i = 0; i < count; i++) {
    const value = load<f64>(values + (i << 3));
    if (!isNaN(value)) held = <f32>(value / largest - newest / largest);
    set(series, i, held);
  }
  findCycles(version, series, count, step);
  heap.free(series);
}

function foldOf(origin: i32, count: i32): i32 {
  return ((origin * RUNS) / count) & 1;
}

/** Fits the weights at one knot, and writes each origin's error as f64, NaN where its target is unknown. */
function fitKnot(state: State, origins: Origins, values: usize, count: i32, knot: i32, work: usize, out: usize): bool {
  const version = state.version;
  const members = version.members;
  const width = members << 2;
  const lead = knotLead(version.horizon, knot);
  const reach = reachAt(lead);
  const importance = work + origins.count * width;
  const sources = importance + (origins.count << 2);
  let known = 0;
  for (let o = 0; o < origins.count; o++) {
    store<f64>(out + (o << 3), NaN);
    if (origins.at(o).position + lead < count) known++;
  }

  let rows = 0;
  let split = 0;
  for (let fold = 0; fold < 2; fold++) {
    split = rows;
    for (let o = 0; o < known; o++) {
      if (foldOf(o, known) !== fold) continue;
      const origin = origins.at(o);
      const actual = <f32>state.distance(load<f64>(values + ((origin.position + lead) << 3)));
      if (isNaN(actual)) continue;
      origin.memberErrors(version.groups, knot, <f32>lead, reach, actual, work + rows * width);
      store<i32>(sources + (rows++ << 2), o);
    }
  }
  if (knot > 0 && rows < MIN_ROWS) return false;

  let typical: f32 = 1e-20;
  for (let row = 0; row < rows; row++) {
    set(importance, row, sqrt(dot(work + row * width, work + row * width, members)));
    typical += get(importance, row) / <f32>rows;
  }
  for (let fold = 0; fold < 2; fold++) {
    const from = fold ? split : 0;
    const to = fold ? rows : split;
    let sum: f32 = 0;
    for (let row = from; row < to; row++) {
      const recency = OLDEST_IMPORTANCE + ((1 - OLDEST_IMPORTANCE) * <f32>load<i32>(sources + (row << 2))) / <f32>known;
      set(importance, row, recency / (1 + (CALMING * get(importance, row)) / typical));
      sum += get(importance, row);
    }
    for (let row = from; row < to; row++) set(importance, row, get(importance, row) / sum);
    weigh(work + from * width, importance + (from << 2), to - from, members, prior, folds + fold * width);
  }
  for (let row = 0; row < rows; row++) {
    const error = dot(work + row * width, folds + (row < split ? width : 0), members);
    store<f64>(out + (load<i32>(sources + (row << 2)) << 3), -(<f64>error) * state.unit);
  }
  for (let m = 0; m < members; m++) set(weights, m, get(folds, m) + get(folds + width, m));
  return true;
}

/** The mean size of a move between samples. */
function typicalMove(values: usize, count: i32): f64 {
  let mean: f64 = 0;
  let moves = 0;
  let last = NaN;
  for (let i = 0; i < count; i++) {
    const value = load<f64>(values + (i << 3));
    if (isNaN(value)) continue;
    if (!isNaN(last)) mean += (abs(value / 2 - last / 2) - mean) / <f64>++moves;
    last = value;
  }
  return min(2 * mean, f64.MAX_VALUE);
}

/** Fits the bands to the errors, each divided by the scale that its origin's band would have had. */
function fitScaledBands(state: State, origins: Origins, errors: usize, confidence: f64, fallback: f64): void {
  const version = state.version;
  const groups = version.groups;
  version.readWeights(0, weights);
  shareByView(weights, state.viewCount, shares);
  let unrest: f64 = 0;
  let spread: f64 = 0;
  for (let o = 0; o < origins.count; o++) {
    unrest += unrestOf(origins.at(o).levels, FORECAST_BYTES, shares, groups) / <f64>origins.count;
    spread += origins.at(o).spread(groups, 0) / <f64>origins.count;
  }
  version.usualUnrest = min(unrest * state.unit, f64.MAX_VALUE);
  version.usualSpread = min(spread * state.unit, f64.MAX_VALUE);
  for (let o = 0; o < origins.count; o++) {
    const origin = origins.at(o);
    const recent = unrestOf(origin.levels, FORECAST_BYTES, shares, groups) * state.unit;
    for (let knot = 0; knot < bandKnots(version.horizon); knot++) {
      const at = errors + ((knot * origins.count + o) << 3);
      store<f64>(
        at,
        (BAND_GROWTH * load<f64>(at)) / bandScale(version, recent, origin.spread(groups, knot) * state.unit),
      );
    }
  }
  fitBands(errors, origins.count, version.horizon, confidence, fallback, version.bands);
}

/**
 * Learns the weights and bands of the version in a fresh `state`; with `refine`, starting from the weights it has.
 * `oneStep` gets, for each value, the error of a forecast that did not see it, or NaN where none was made.
 */
export function learn(
  state: State,
  values: usize,
  count: i32,
  calendar: usize,
  confidence: f64,
  refine: bool,
  oneStep: usize,
): void {
  const version = state.version;
  const members = version.members;
  const knots = bandKnots(version.horizon);
  const origins = Origins.replay(state, values, count, calendar);
  const work = heap.alloc(origins.count * ((members << 2) + 8));
  const errors = heap.alloc((knots * origins.count) << 3);
  for (let knot = 0; knot < knots; knot++) {
    if (refine) version.readWeights(knot, prior);
    for (let m = 0; m < members; m++) set(prior, m, refine ? get(prior, m) + 0.5 / <f32>members : 1);
    fitKnot(state, origins, values, count, knot, work, errors + ((knot * origins.count) << 3));
    version.writeWeights(knot, weights);
  }

  memory.fill(oneStep, 0xff, count << 3);
  for (let o = 0; o < origins.count; o++) {
    const origin = origins.at(o);
    const target = (origin.position + 1) << 3;
    const offRamp = load<f64>(values + target) - state.value(origin.onRamp);
    store<f64>(oneStep + target, isNaN(origin.onRamp) ? load<f64>(errors + (o << 3)) : offRamp);
  }
  fitScaledBands(state, origins, errors, confidence, typicalMove(values, count));
  heap.free(errors);
  heap.free(work);
  heap.free(changetype<usize>(origins));
}
