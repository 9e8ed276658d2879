// How far one side of a band should reach, from the errors at one lead.
import { selectRank } from "./select";

/** See `temper`. */
const EVENING: f64 = 0.2;
const USUAL_ERRORS: f64 = 150;
const LEAST_USUAL_SHARE: f64 = 0.45;
/** See `usualReach`. */
const LAPLACE_SHARE: f64 = 0.87;
const SMALL_SAMPLE: f64 = 4;

/** Near the normal quantile, from Tukey's lambda distribution. */
export function deviationsFor(confidence: f64): f64 {
  const tail = (1 - confidence) / 2;
  return 4.91 * (Math.pow(1 - tail, 0.14) - Math.pow(tail, 0.14));
}

/** The reach of errors of this mean size: nearly that of Laplace errors, or that of normal ones if it is less. */
export function usualReach(errors: usize, count: i32, mean: f64, confidence: f64): f64 {
  if (mean === 0) return 0;
  let squares: f64 = 0;
  for (let i = 0; i < count; i++)
    squares += (load<f64>(errors + (i << 3)) / mean) * (load<f64>(errors + (i << 3)) / mean);
  const normal = deviationsFor(confidence) * sqrt(squares / <f64>count) * (1 + SMALL_SAMPLE / <f64>count);
  return mean * min(-LAPLACE_SHARE * Math.log((1 - confidence) / 2), normal);
}

/** How far the errors reach on one side (`sign` 1 is above), but for a share `tail` of them. Reorders them. */
export function reach(errors: usize, count: i32, tail: f64, sign: f64, meanSize: f64): f64 {
  // A new error exceeds the r-th largest of n with probability r / (n + 1).
  const rank = tail * <f64>(count + 1);
  const outer = max(<i32>rank, 1);
  const inner = min(outer + 1, count);
  const far = sign * selectRank(errors, count, sign > 0 ? count - outer : outer - 1);
  // Past the largest error the tail is taken to be exponential.
  if (rank < 1) return max(far, meanSize) - meanSize * Math.log(rank);
  const near = sign * selectRank(errors, count, sign > 0 ? count - inner : inner - 1);
  return max(far + (near - far) * (rank - <f64>outer), 0);
}

/**
 * A far quantile of few errors is noisy. So it moves EVENING of the way to the other side's, and is then averaged with
 * the usual reach, which counts as USUAL_ERRORS errors and keeps at least LEAST_USUAL_SHARE.
 */
export function temper(own: f64, other: f64, usual: f64, count: i32): f64 {
  const evened = own + EVENING * (other - own);
  return usual + ((evened - usual) * (1 - LEAST_USUAL_SHARE) * <f64>count) / (USUAL_ERRORS + <f64>count);
}
