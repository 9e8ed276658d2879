// Weighs the members at one lead so that their mix has the least absolute error on past origins.
import { all, clip, dot, get, minus, most, over, plus, scaled, set, size, times } from "./lanes";
import { MAX_MEMBERS } from "./version";

/** Weights start as the members' errors to the power of minus 2 to the power of this. */
const SHARPNESS: i32 = 3;
const ROUNDS: i32 = 8;
const LEARNING_RATE: f32 = 2;
const MAX_CHANGE: f32 = 0.7;
/** Errors within this share of the mean error pull in proportion to their size, and larger ones all alike. */
const SOFT_ERROR: f32 = 0.3;
const TINY: f32 = 1e-20;

/** Each member's mean absolute error in the last call of `weigh`. */
export const memberErrors = memory.data(MAX_MEMBERS * 4, 16);
const gradient = memory.data(MAX_MEMBERS * 4, 16);

function normalise(weights: usize, members: i32): void {
  let sum: f32 = 0;
  for (let m = 0; m < members; m++) sum += get(weights, m);
  for (let m = 0; m < members; m++) set(weights, m, max<f32>(get(weights, m) / sum, 1e-12));
}

/** Sets `memberErrors`, and returns the least of them. */
function scoreMembers<T>(errors: usize, importance: usize, rows: i32, members: i32): f32 {
  const width = (<usize>members) << 2;
  for (let at: usize = 0; at < width; at += sizeof<T>()) {
    let sum = all<T>(TINY);
    for (let row = 0; row < rows; row++) {
      sum = plus<T>(sum, scaled<T>(size<T>(load<T>(errors + row * width + at)), get(importance, row)));
    }
    store<T>(memberErrors + at, sum);
  }
  let best = f32.MAX_VALUE;
  for (let m = 0; m < members; m++) best = min(best, get(memberErrors, m));
  return best;
}

/** One step of exponentiated gradient descent. */
function descend<T>(errors: usize, importance: usize, rows: i32, members: i32, best: f32, weights: usize): void {
  const width = (<usize>members) << 2;
  const steepness: f32 = 1 / (SOFT_ERROR * best);
  memory.fill(gradient, 0, width);
  let own: f32 = 0;
  for (let row = 0; row < rows; row++) {
    const these = errors + row * width;
    const error = dot(these, weights, members);
    const pull = get(importance, row) * (abs(error * steepness) < 1 ? error * steepness : copysign<f32>(1, error));
    own += pull * error;
    for (let at: usize = 0; at < width; at += sizeof<T>()) {
      store<T>(gradient + at, plus<T>(load<T>(gradient + at), scaled<T>(load<T>(these + at), pull)));
    }
  }
  for (let at: usize = 0; at < width; at += sizeof<T>()) {
    const slope = over<T>(minus<T>(all<T>(own), load<T>(gradient + at)), load<T>(memberErrors + at));
    const change = plus<T>(all<T>(1), clip<T>(scaled<T>(slope, LEARNING_RATE / 2), all<T>(MAX_CHANGE / 2)));
    store<T>(weights + at, times<T>(load<T>(weights + at), times<T>(change, change)));
  }
  normalise(weights, members);
}

function weighLanes<T>(errors: usize, importance: usize, rows: i32, members: i32, prior: usize, weights: usize): void {
  const best = scoreMembers<T>(errors, importance, rows, members);
  for (let at: usize = 0; at < <usize>(members << 2); at += sizeof<T>()) {
    let weight = over<T>(all<T>(best), load<T>(memberErrors + at));
    for (let i = 0; i < SHARPNESS; i++) weight = most<T>(times<T>(weight, weight), all<T>(1e-12));
    store<T>(weights + at, times<T>(weight, load<T>(prior + at)));
  }
  normalise(weights, members);
  for (let round = 0; round < ROUNDS; round++) descend<T>(errors, importance, rows, members, best, weights);
}

/**
 * `errors` has `rows` rows of `members` f32, and `importance` an f32 for each row, adding up to 1. `prior` is positive
 * and says how much each member is favoured before its errors are seen.
 */
export function weigh(errors: usize, importance: usize, rows: i32, members: i32, prior: usize, weights: usize): void {
  if (ASC_FEATURE_SIMD) weighLanes<v128>(errors, importance, rows, members, prior, weights);
  else weighLanes<f32>(errors, importance, rows, members, prior, weights);
}
