// What a view's profile leaves unexplained is followed by LEVELS robust estimates, from the last value to a slow line.
// A group's state is rows of four f32, one lane for each view.
import { all, clip, ifLess, least, minus, most, plus, scaled, size, times } from "../lanes";
import { get, set } from "./floats";
import { LEVELS } from "./version";

export const ROW: usize = 16;
const LAST: usize = 0;
const MEDIAN_OF_THREE: usize = ROW;
/** Four smoothed levels, fastest first. */
export const SMOOTHED: usize = 2 * ROW;
const SLOWEST: usize = 5 * ROW;
export const FAST_LINE: usize = 6 * ROW;
export const SLOW_LINE: usize = 7 * ROW;
export const FAST_SLOPE: usize = LEVELS * ROW;
export const SLOW_SLOPE: usize = FAST_SLOPE + ROW;
/** The size of recent one-step errors. */
export const UNREST: usize = SLOW_SLOPE + ROW;
/** The rows up to here are all that a forecast needs. */
export const FORECAST_BYTES: usize = UNREST + ROW;
/** The input of `followLevels`. */
export const RESIDUAL: usize = FORECAST_BYTES;
const BEFORE_LAST: usize = RESIDUAL + ROW;
/** The last residual as it was; the member LAST is kept from following a spike. */
const NEWEST: usize = BEFORE_LAST + ROW;
/** Samples in a row that lay far from the slowest level, and how many of them make a shift. */
const AWAY: usize = NEWEST + ROW;
const PATIENCE: usize = AWAY + ROW;
const FAST_UNREST: usize = PATIENCE + ROW;
const SLOW_UNREST: usize = FAST_UNREST + ROW;
/** The range of the residuals in the current block of SHIFT_STEPS, and in the one before. */
const LOW: usize = SLOW_UNREST + ROW;
const HIGH: usize = LOW + ROW;
const EARLIER_LOW: usize = HIGH + ROW;
const EARLIER_HIGH: usize = EARLIER_LOW + ROW;
/** From a smoothed level or a line to its typical deviation. */
export const TO_DEVIATION: usize = EARLIER_HIGH + ROW - SMOOTHED;
export const GROUP_BYTES: usize = SLOW_LINE + TO_DEVIATION + ROW;

const FASTEST_RATE: f32 = 0.4;
const RATE_RATIO: f32 = 0.3;
/** Deviations count for at most this many typical ones, which makes a level nearly a median. */
const LEVEL_CLIP: f32 = 1.5;
const LINE_CLIP: f32 = 3;
const DEVIATION_RATE: f32 = 0.05;
const DEVIATION_CLIP: f32 = 2.5;
/** Lets a deviation of 0 grow again. */
const DEVIATION_FLOOR: f32 = 0.002;
const FAST_LINE_RATE: f32 = 0.25;
const FAST_SLOPE_RATE: f32 = 0.06;
const FAST_DAMPING: f32 = 0.92;
const SLOW_LINE_RATE: f32 = 0.15;
const SLOW_SLOPE_RATE: f32 = 0.003;
/** A line jumps, keeping its slope, when it is this many typical deviations off. */
const LINE_JUMP: f32 = 6;
/** In typical errors: how far the last value may lie from the median of three, and where an excursion begins. */
const SPIKE: f32 = 12;
const FAR: f32 = 10;
/** Less than this, in the state's unit, may be left over from f32 sums. */
export const ROUNDING: f32 = 1e-6;
const LEAST_PATIENCE: f32 = 2.5;
/** A short history has had little time to show its bursts, and adds this to the patience, over its length. */
const YOUNG_PATIENCE: f32 = 600;
const SHIFT_STEPS: i32 = 12;
/** A level that lies outside the recent range by this share of that range is left over from before a shift. */
const SHIFT_MARGIN: f32 = 0.25;
const FAST_UNREST_RATE: f32 = 0.3;
const SLOW_UNREST_RATE: f32 = 0.04;
const FAST_UNREST_SHARE: f32 = 0.6;
const UNREST_CLIP: f32 = 12;

/** By this lead the reach has all but stopped growing. */
const FULL_REACH: i32 = 127;
const reaches = memory.data((FULL_REACH + 1) * 4);
for (let lead = 1; lead <= FULL_REACH; lead++) set(reaches, lead, FAST_DAMPING * (1 + get(reaches, lead - 1)));

/** How many steps' worth of its slope the fast line adds at a lead. */
export function reachAt(lead: i32): f32 {
  return get(reaches, min(lead, FULL_REACH));
}

/** Takes an error into the typical deviation at `at`, and returns it clipped to `limit` of those. */
function tame<T>(at: usize, error: T, limit: f32, rate: f32): T {
  const deviation = load<T>(at);
  const miss = size<T>(error);
  const moved = plus<T>(
    deviation,
    scaled<T>(minus<T>(least<T>(miss, scaled<T>(deviation, DEVIATION_CLIP)), deviation), rate),
  );
  // The constant keeps clear of subnormal numbers, which are slow.
  store<T>(at, most<T>(moved, plus<T>(scaled<T>(miss, DEVIATION_FLOOR), all<T>(1e-25))));
  return clip<T>(error, scaled<T>(deviation, limit));
}

/** Holt's method on clipped errors. */
function followLine<T>(line: usize, residual: T, median: T, damping: f32, rate: f32, slopeRate: f32, young: f32): void {
  const slope = scaled<T>(load<T>(line + FAST_SLOPE - FAST_LINE), damping);
  const expected = plus<T>(load<T>(line), slope);
  const error = inline.always(tame<T>(line + TO_DEVIATION, minus<T>(residual, expected), LINE_CLIP, young));
  const off = minus<T>(plus<T>(median, slope), expected);
  const jump = ifLess<T>(scaled<T>(load<T>(line + TO_DEVIATION), LINE_JUMP), size<T>(off), off);
  const moved = plus<T>(slope, scaled<T>(error, slopeRate));
  store<T>(line, plus<T>(plus<T>(expected, jump), scaled<T>(error, rate)));
  store<T>(line + FAST_SLOPE - FAST_LINE, ifLess<T>(all<T>(1e-25), size<T>(moved), moved));
}

function followUnrest<T>(at: usize, miss: T, young: f32): void {
  const fast = load<T>(at, FAST_UNREST);
  const slow = load<T>(at, SLOW_UNREST);
  const bound = most<T>(scaled<T>(most<T>(fast, slow), UNREST_CLIP), scaled<T>(miss, max<f32>(young, 0.05)));
  const counted = most<T>(least<T>(miss, bound), all<T>(1e-25));
  const newFast = plus<T>(fast, scaled<T>(minus<T>(counted, fast), max(FAST_UNREST_RATE, young)));
  const newSlow = plus<T>(slow, scaled<T>(minus<T>(counted, slow), max(SLOW_UNREST_RATE, young)));
  store<T>(at, newFast, FAST_UNREST);
  store<T>(at, newSlow, SLOW_UNREST);
  store<T>(at, plus<T>(newSlow, scaled<T>(minus<T>(newFast, newSlow), FAST_UNREST_SHARE)), UNREST);
}

/**
 * 1 where the series has now stayed away from its slowest level for longer than it usually does, and else 0. Each
 * excursion raises the patience, so a series that comes in bursts is soon left to its slow levels.
 */
function followShift<T>(at: usize, residual: T, young: f32): T {
  const one = all<T>(1);
  const off = size<T>(minus<T>(residual, load<T>(at, SLOWEST)));
  const far = plus<T>(scaled<T>(load<T>(at, SLOWEST + TO_DEVIATION), FAR), all<T>(ROUNDING));
  const before = load<T>(at, AWAY);
  const away = ifLess<T>(far, off, plus<T>(before, one));
  const patience = load<T>(at, PATIENCE);
  const shifted = ifLess<T>(plus<T>(patience, all<T>(LEAST_PATIENCE + YOUNG_PATIENCE * young)), away, one);
  const ended = plus<T>(ifLess<T>(away, one, before), times<T>(shifted, away));
  store<T>(at, most<T>(patience, scaled<T>(ended, 2)), PATIENCE);
  store<T>(at, minus<T>(away, times<T>(shifted, away)), AWAY);
  return shifted;
}

function followLanes<T>(at: usize, seen: i32): void {
  const residual = load<T>(at, RESIDUAL);
  const last = load<T>(at, NEWEST);
  const before = load<T>(at, BEFORE_LAST);
  const median = most<T>(least<T>(last, before), least<T>(most<T>(last, before), residual));
  store<T>(at, last, BEFORE_LAST);
  store<T>(at, residual, NEWEST);
  const spike = scaled<T>(load<T>(at, UNREST), SPIKE);
  store<T>(at, seen <= 3 ? residual : plus<T>(median, clip<T>(minus<T>(residual, median), spike)), LAST);
  store<T>(at, median, MEDIAN_OF_THREE);

  // Early on, the rates are those of a plain mean and of a least-squares line through all samples.
  const young: f32 = 1 / <f32>seen;
  const deviationRate = max(young, DEVIATION_RATE);
  const youngLine: f32 = (4 * <f32>seen + 2) / ((<f32>seen + 1) * (<f32>seen + 2));
  const youngSlope: f32 = 6 / ((<f32>seen + 1) * (<f32>seen + 2));
  if (seen <= 3) {
    const move = size<T>(minus<T>(residual, last));
    for (let row = at + SMOOTHED + TO_DEVIATION; row <= at + SLOW_LINE + TO_DEVIATION; row += ROW) {
      store<T>(row, most<T>(load<T>(row), move));
    }
  }
  followUnrest<T>(at, size<T>(minus<T>(residual, load<T>(at, FAST_LINE))), young);

  if (seen % SHIFT_STEPS === 0) {
    store<T>(at, load<T>(at, LOW), EARLIER_LOW);
    store<T>(at, load<T>(at, HIGH), EARLIER_HIGH);
    store<T>(at, median, LOW);
    store<T>(at, median, HIGH);
  }
  store<T>(at, least<T>(load<T>(at, LOW), residual), LOW);
  store<T>(at, most<T>(load<T>(at, HIGH), residual), HIGH);
  const low = least<T>(load<T>(at, LOW), load<T>(at, EARLIER_LOW));
  const high = most<T>(load<T>(at, HIGH), load<T>(at, EARLIER_HIGH));
  const middle = scaled<T>(plus<T>(low, high), 0.5);
  const room = scaled<T>(minus<T>(high, low), 0.5 + SHIFT_MARGIN);

  const shifted = inline.always(followShift<T>(at, residual, young));

  let rate = FASTEST_RATE;
  for (let row = at + SMOOTHED; row < at + FAST_LINE; row += ROW) {
    let level = load<T>(row);
    level = plus<T>(level, times<T>(shifted, minus<T>(median, level)));
    const error = inline.always(
      tame<T>(row + TO_DEVIATION, minus<T>(residual, level), LEVEL_CLIP, rate > deviationRate ? rate : deviationRate),
    );
    level = plus<T>(level, scaled<T>(error, rate > young ? rate : young));
    const off = minus<T>(middle, level);
    store<T>(row, plus<T>(level, ifLess<T>(room, size<T>(off), off)));
    rate *= RATE_RATIO;
  }
  inline.always(
    followLine<T>(
      at + FAST_LINE,
      residual,
      median,
      FAST_DAMPING,
      FAST_LINE_RATE,
      FAST_SLOPE_RATE,
      max<f32>(young, 0.15),
    ),
  );
  inline.always(
    followLine<T>(
      at + SLOW_LINE,
      residual,
      median,
      1,
      max(SLOW_LINE_RATE, youngLine),
      max(SLOW_SLOPE_RATE, youngSlope),
      deviationRate,
    ),
  );
}

/** Takes in the RESIDUAL row. `seen` counts the samples before this one, at least 1. */
export function followLevels(group: usize, seen: i32): void {
  if (ASC_FEATURE_SIMD) followLanes<v128>(group, seen);
  else for (let lane: usize = 0; lane < ROW; lane += 4) followLanes<f32>(group + lane, seen);
}

/** Carries one view's slow line over a gap. */
export function skipLevels(lane: usize): void {
  store<f32>(lane, load<f32>(lane, SLOW_LINE) + load<f32>(lane, SLOW_SLOPE), SLOW_LINE);
}

/** Puts all of one view's levels at `value`, with no slope. */
export function resetLevels(lane: usize, value: f32): void {
  for (let row = LAST; row <= SLOW_LINE; row += ROW) store<f32>(lane + row, value);
  for (let row = LOW; row <= EARLIER_HIGH; row += ROW) store<f32>(lane + row, value);
  store<f32>(lane, value, BEFORE_LAST);
  store<f32>(lane, value, NEWEST);
  store<f32>(lane, 0, FAST_SLOPE);
  store<f32>(lane, 0, SLOW_SLOPE);
}

function forecastLanes<T>(at: usize, profile: T, lead: f32, reach: f32, out: usize): void {
  for (let row = LAST; row < FAST_LINE; row += ROW) store<T>(out + row, plus<T>(profile, load<T>(at + row)));
  const fast = plus<T>(load<T>(at, FAST_LINE), scaled<T>(load<T>(at, FAST_SLOPE), reach));
  const slow = plus<T>(load<T>(at, SLOW_LINE), times<T>(load<T>(at, SLOW_SLOPE), all<T>(lead)));
  store<T>(out, plus<T>(profile, fast), FAST_LINE);
  store<T>(out, plus<T>(profile, slow), SLOW_LINE);
}

/** Writes the forecasts of a group's members: their levels at a lead, plus the four `profiles`, less `offset`. */
export function forecastMembers(group: usize, profiles: usize, offset: f32, lead: i32, out: usize): void {
  const reach = reachAt(lead);
  if (ASC_FEATURE_SIMD) {
    forecastLanes<v128>(group, minus<v128>(load<v128>(profiles), all<v128>(offset)), <f32>lead, reach, out);
  } else {
    for (let lane: usize = 0; lane < ROW; lane += 4) {
      forecastLanes<f32>(group + lane, load<f32>(profiles + lane) - offset, <f32>lead, reach, out + lane);
    }
  }
}
