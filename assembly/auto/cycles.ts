// Finds up to two cycles that the calendar does not explain, such as a job that runs every ten minutes.
import { dot, get, set, zeroed } from "./floats";
import { slotsInDay } from "./state";
import { FIRST_CYCLE, SECOND_CYCLE, Version } from "./version";

/** Periods in seconds that schedules favour. They are always tried. */
const USUAL: StaticArray<i32> = [
  10, 30, 60, 120, 180, 300, 600, 900, 1200, 1800, 3600, 7200, 10800, 14400, 21600, 28800, 43200,
];
const MAX_CANDIDATES: i32 = 48;
/** Autocorrelation is taken over this many points and lags, at ever coarser resolutions. */
const POINTS: i32 = 768;
const LAGS: i32 = 128;
const COARSER: i32 = 6;
const MIN_REPEATS: i32 = 3;
/** A candidate is judged on at most this many of its latest cycles, or on POINTS steps if that is more. */
const JUDGED_CYCLES: i32 = 12;
/** A cycle with less gain is tried, but not named in the summary. */
const CLEAR_GAIN: f32 = 0.15;
const MIN_GAIN: f32 = 0.025;
/** With this gain, a cycle gets a second group of views. Without it, only a short one is worth its tables. */
const FAIR_GAIN: f32 = 0.05;
const CHEAP_CYCLE: i32 = 30;
/** The series lies between -1 and 1, and less than this is left over from f32 sums. */
const ROUNDING: f32 = 2e-6;
const FOLD_CLIP: f32 = 4;
const USUAL_BONUS: f32 = 0.02;

const candidates = memory.data(MAX_CANDIDATES * 4);
let candidateCount = 0;
let usualCount = 0;
/** Set by `bestCycle`. */
let bestGain: f32 = 0;
const moves = memory.data((POINTS + LAGS + 24) * 4, 16);
const correlations = memory.data((LAGS + 2) * 4);

/** The daily views hold the day's long harmonics, and days on end belong to the week. */
function isTheCalendars(cycle: i32, day: i32): bool {
  if (day === 0) return false;
  if ((cycle * 5 > day && day % cycle === 0) || abs(cycle - 7 * day) * 16 <= 7 * day) return true;
  return day > 1 && cycle * 2 > day && abs(((cycle + (day >> 1)) % day) - (day >> 1)) * 16 <= day;
}

function propose(cycle: i32, count: i32, day: i32): void {
  if (cycle < 2 || cycle * MIN_REPEATS > count || candidateCount === MAX_CANDIDATES || isTheCalendars(cycle, day))
    return;
  for (let i = 0; i < candidateCount; i++) if (load<i32>(candidates + (i << 2)) === cycle) return;
  store<i32>(candidates + (candidateCount++ << 2), cycle);
}

/** Limits values to FOLD_CLIP times their mean size, so that no spike makes a cycle. Returns their sum of squares. */
function clipAll(values: usize, count: i32): f32 {
  let sum: f32 = 0;
  for (let i = 0; i < count; i++) sum += abs(get(values, i));
  if (sum <= ROUNDING * <f32>count) return 0;
  const unit = <f32>count / sum;
  let squares: f32 = 0;
  for (let i = 0; i < count; i++) {
    const value = get(values, i) * unit;
    const clipped = abs(value) > FOLD_CLIP ? copysign(FOLD_CLIP, value) : value;
    set(values, i, clipped);
    squares += clipped * clipped;
  }
  return squares;
}

function meanOf(sums: usize, from: i32, to: i32): f64 {
  return (load<f64>(sums + (to << 3)) - load<f64>(sums + (from << 3))) / <f64>(to - from);
}

/** Proposes the highest peak of the autocorrelation of the moves between blocks of `block` steps, and its fractions. */
function proposePeak(sums: usize, count: i32, block: i32, day: i32): void {
  const points = min(count / block - 1, POINTS);
  const lags = min(points / MIN_REPEATS, LAGS);
  memory.fill(moves, 0, (POINTS + LAGS + 24) << 2);
  for (let i = 0; i < points; i++) {
    const middle = count - (i + 1) * block;
    set(moves, i, <f32>(meanOf(sums, middle, middle + block) - meanOf(sums, middle - block, middle)));
  }
  const squares = clipAll(moves, points);
  if (squares === 0) return;
  for (let lag = 1; lag <= lags + 1; lag++) {
    set(correlations, lag, dot(moves, moves + (lag << 2), (points - lag + 15) & ~15) / squares);
  }
  let best = 0;
  let highest: f32 = 2.5 / sqrt(<f32>points);
  for (let lag = 2; lag <= lags; lag++) {
    const here = get(correlations, lag);
    if (here <= highest || here < get(correlations, lag - 1) || here < get(correlations, lag + 1)) continue;
    best = lag;
    highest = here;
  }
  if (best === 0) return;
  // The vertex of a parabola through the peak places it between blocks.
  const before = get(correlations, best - 1);
  const after = get(correlations, best + 1);
  const shift: f32 = block === 1 ? 0 : (after - before) / max<f32>(2 * (2 * highest - before - after), 1e-6);
  const cycle = (<f32>best + shift) * <f32>block;
  for (let parts = 1; parts <= 3; parts++) {
    if (get(correlations, (best + (parts >> 1)) / parts) < highest / 2) continue;
    const part = <i32>nearest(cycle / <f32>parts);
    for (let near = block === 1 ? 0 : -1; near <= (block === 1 ? 0 : 1); near++) propose(part + near, count, day);
  }
}

/** The share of the variance around a moving mean that a cycle's slots explain, each sample judged by the others. */
function gainOf(series: usize, sums: usize, count: i32, cycle: i32, work: usize): f32 {
  const window = cycle * ((7 + cycle) / cycle);
  const length = min(count - window + 1, max(POINTS, JUDGED_CYCLES * cycle));
  if (length < 2 * cycle) return 0;
  const first = count - window + 1 - length;
  const share = 1 / <f64>window;
  for (let i = 0; i < length; i++) {
    const at = sums + ((first + i) << 3);
    set(
      work,
      i,
      get(series, first + i + (window >> 1)) - <f32>((load<f64>(at + (window << 3)) - load<f64>(at)) * share),
    );
  }
  if (clipAll(work, length) === 0) return 0;
  let sum: f32 = 0;
  let squares: f32 = 0;
  let unexplained: f32 = 0;
  for (let slot = 0; slot < cycle; slot++) {
    let slotSum: f32 = 0;
    let slotSquares: f32 = 0;
    let repeats: f32 = 0;
    for (let i = slot; i < length; i += cycle) {
      slotSum += get(work, i);
      slotSquares += get(work, i) * get(work, i);
      repeats += 1;
    }
    sum += slotSum;
    squares += slotSquares;
    unexplained += ((slotSquares - (slotSum * slotSum) / repeats) * repeats) / (repeats - 1);
  }
  const variance = squares - (sum * sum) / <f32>length;
  if (variance <= 1e-3 * squares) return 0;
  // Less the standard error of that share, which grows with the number of slots.
  return 1 - unexplained / variance - (2 * sqrt<f32>(2 * <f32>cycle)) / <f32>length;
}

function accumulate(series: usize, count: i32, sums: usize): void {
  for (let i = 0; i < count; i++) store<f64>(sums + (i << 3), load<f64>(sums + (i << 3)) + get(series, i), 8);
}

function bestCycle(series: usize, sums: usize, count: i32, taken: i32, work: usize): i32 {
  let best = 0;
  let highest = MIN_GAIN;
  for (let i = 0; i < candidateCount; i++) {
    const cycle = load<i32>(candidates + (i << 2));
    if (cycle === taken) continue;
    const gain = gainOf(series, sums, count, cycle, work) + (i < usualCount ? USUAL_BONUS : 0);
    if (gain <= highest || (cycle > CHEAP_CYCLE && gain <= FAIR_GAIN)) continue;
    best = cycle;
    highest = gain;
  }
  // Several turns of a cycle fit as well as one, and take longer to learn.
  for (let parts = 3; parts >= 2 && best > 0; parts--) {
    if (best % parts !== 0 || best === parts || best / parts === taken) continue;
    if (gainOf(series, sums, count, best / parts, work) > 0.97 * highest) best /= parts;
  }
  bestGain = highest;
  return best;
}

/** Takes each slot's mean off the series, but for the part of it that a trend explains. */
function removeCycle(series: usize, sums: usize, count: i32, cycle: i32): void {
  const first = count - min(count / cycle, max(POINTS / cycle, JUDGED_CYCLES)) * cycle;
  const rise = meanOf(sums, count - cycle, count) - meanOf(sums, first, first + cycle);
  const slope = <f32>(rise / <f64>(count - cycle - first));
  for (let slot = 0; slot < cycle; slot++) {
    let sum: f32 = 0;
    for (let i = first + slot; i < count; i += cycle) sum += get(series, i);
    const mean = sum / <f32>((count - first) / cycle) - slope * <f32>slot;
    for (let i = (first + slot) % cycle; i < count; i += cycle) set(series, i, get(series, i) - mean);
  }
}

/** Sets the cycles of a version that has its calendar. Overwrites `series`: `count` f32 from -1 to 1, with no gaps. */
export function findCycles(version: Version, series: usize, count: i32, step: f64): void {
  const day = version.calendar ? slotsInDay(step) : 0;
  const sums = zeroed((count + 1) << 3);
  const work = heap.alloc(count << 2);
  accumulate(series, count, sums);
  candidateCount = 0;
  for (let i = 0; i < USUAL.length; i++) {
    const cycle = <f64>USUAL[i] / step;
    if (cycle === floor(cycle)) propose(<i32>cycle, count, day);
  }
  usualCount = candidateCount;
  for (let block = 1; count / block >= 16; block *= COARSER) proposePeak(sums, count, block, day);
  version.firstCycle = bestCycle(series, sums, count, 0, work);
  if (version.firstCycle > 0) {
    if (bestGain > CLEAR_GAIN) version.found |= FIRST_CYCLE;
    if (bestGain > FAIR_GAIN && version.groups === 1) version.groups = 2;
    removeCycle(series, sums, count, version.firstCycle);
    accumulate(series, count, sums);
    version.secondCycle = bestCycle(series, sums, count, version.firstCycle, work);
    if (bestGain > CLEAR_GAIN) version.found |= SECOND_CYCLE;
  }
  heap.free(work);
  heap.free(sums);
}
