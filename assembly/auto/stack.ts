// Weighs the members at one lead so that their mix has the least absolute error on past origins.
// `errors` has `rows` rows of `members` f32, and `importance` an f32 for each row, adding up to 1.
import { all, clip, least, lowest, minus, most, over, plus, scaled, size, times, total } from "../lanes";
import { dot, get } from "./floats";
import { MAX_MEMBERS } from "./version";

/** Weights start as the members' errors to the power of minus 2 to the power of this. */
const SHARPNESS: i32 = 3;
const LEARNING_RATE: f32 = 3.5;
const MAX_CHANGE: f32 = 0.9;
/** Errors within this share of the mean error pull in proportion to their size, and larger ones all alike. */
const SOFT_ERROR: f32 = 0.3;
/** Members with less than this share of the mean error are equally exact, and share the weight. */
const TIE: f32 = 0.02;
const TINY: f32 = 1e-20;
const LEAST_WEIGHT: f32 = 1e-12;

const sums = memory.data(MAX_MEMBERS * 4, 16);

function smallest<T>(values: usize, count: i32): f32 {
  let found = all<T>(f32.MAX_VALUE);
  for (let at: usize = 0; at < <usize>(count << 2); at += sizeof<T>())
    found = least<T>(found, size<T>(load<T>(values + at)));
  return lowest<T>(found);
}

/** The least size of the members' errors. */
export function leastError(errors: usize, members: i32): f32 {
  if (ASC_FEATURE_SIMD) return smallest<v128>(errors, members);
  else return smallest<f32>(errors, members);
}

function sumOf<T>(values: usize, count: i32): f32 {
  let sum = all<T>(0);
  for (let at: usize = 0; at < <usize>(count << 2); at += sizeof<T>()) sum = plus<T>(sum, load<T>(values + at));
  return total<T>(sum);
}

function normalise<T>(weights: usize, members: i32): void {
  const width = (<usize>members) << 2;
  const unit: f32 = 1 / sumOf<T>(weights, members);
  for (let at: usize = 0; at < width; at += sizeof<T>()) {
    store<T>(weights + at, most<T>(scaled<T>(load<T>(weights + at), unit), all<T>(LEAST_WEIGHT)));
  }
}

/** Sums the rows, or their sizes, each times its factor. Four sums at a time stay in registers. */
function sumRows<T>(errors: usize, factors: usize, rows: i32, members: i32, sizes: bool, out: usize): void {
  const width = (<usize>members) << 2;
  const lane = sizeof<T>();
  for (let at: usize = 0; at < width; at += 4 * lane) {
    let a = all<T>(sizes ? TINY : 0);
    let b = a;
    let c = a;
    let d = a;
    for (let row = 0, these = errors + at; row < rows; row++, these += width) {
      const factor = all<T>(get(factors, row));
      a = plus<T>(a, times<T>(sizes ? size<T>(load<T>(these)) : load<T>(these), factor));
      b = plus<T>(b, times<T>(sizes ? size<T>(load<T>(these + lane)) : load<T>(these + lane), factor));
      c = plus<T>(c, times<T>(sizes ? size<T>(load<T>(these + 2 * lane)) : load<T>(these + 2 * lane), factor));
      d = plus<T>(d, times<T>(sizes ? size<T>(load<T>(these + 3 * lane)) : load<T>(these + 3 * lane), factor));
    }
    store<T>(out + at, a);
    store<T>(out + at + lane, b);
    store<T>(out + at + 2 * lane, c);
    store<T>(out + at + 3 * lane, d);
  }
}

function startLanes<T>(
  errors: usize,
  importance: usize,
  rows: i32,
  members: i32,
  prior: usize,
  scores: usize,
  weights: usize,
): void {
  inline.always(sumRows<T>(errors, importance, rows, members, true, scores));
  const floor = all<T>((TIE * sumOf<T>(scores, members)) / <f32>members);
  for (let at: usize = 0; at < <usize>(members << 2); at += sizeof<T>())
    store<T>(scores + at, most<T>(load<T>(scores + at), floor));
  const best = smallest<T>(scores, members);
  for (let at: usize = 0; at < <usize>(members << 2); at += sizeof<T>()) {
    let weight = over<T>(all<T>(best), load<T>(scores + at));
    for (let i = 0; i < SHARPNESS; i++) weight = most<T>(times<T>(weight, weight), all<T>(LEAST_WEIGHT));
    store<T>(weights + at, times<T>(weight, load<T>(prior + at)));
  }
  normalise<T>(weights, members);
}

/** Writes each member's mean absolute error to `scores`, and first `weights` from those and the positive `prior`. */
export function startWeights(
  errors: usize,
  importance: usize,
  rows: i32,
  members: i32,
  prior: usize,
  scores: usize,
  weights: usize,
): void {
  if (ASC_FEATURE_SIMD) startLanes<v128>(errors, importance, rows, members, prior, scores, weights);
  else startLanes<f32>(errors, importance, rows, members, prior, scores, weights);
}

function descendLanes<T>(
  errors: usize,
  importance: usize,
  rows: i32,
  members: i32,
  scores: usize,
  pulls: usize,
  weights: usize,
): void {
  const width = (<usize>members) << 2;
  const steepness: f32 = 1 / (SOFT_ERROR * smallest<T>(scores, members));
  let own: f32 = 0;
  for (let row = 0; row < rows; row++) {
    const error = inline.always(dot(errors + <usize>row * width, weights, members));
    const pull = get(importance, row) * lowest<T>(clip<T>(all<T>(error * steepness), all<T>(1)));
    own += pull * error;
    store<f32>(pulls + (row << 2), pull);
  }
  inline.always(sumRows<T>(errors, pulls, rows, members, false, sums));
  for (let at: usize = 0; at < width; at += sizeof<T>()) {
    const slope = over<T>(minus<T>(all<T>(own), load<T>(sums + at)), load<T>(scores + at));
    const change = plus<T>(all<T>(1), clip<T>(scaled<T>(slope, LEARNING_RATE / 2), all<T>(MAX_CHANGE / 2)));
    store<T>(weights + at, times<T>(load<T>(weights + at), times<T>(change, change)));
  }
  normalise<T>(weights, members);
}

/** Improves `weights` by one step of exponentiated gradient descent. `pulls` is room for an f32 a row. */
export function descend(
  errors: usize,
  importance: usize,
  rows: i32,
  members: i32,
  scores: usize,
  pulls: usize,
  weights: usize,
): void {
  if (ASC_FEATURE_SIMD) descendLanes<v128>(errors, importance, rows, members, scores, pulls, weights);
  else descendLanes<f32>(errors, importance, rows, members, scores, pulls, weights);
}
