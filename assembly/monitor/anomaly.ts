// The anomaly score: the one-step error on the scale of the series' largest past errors.

@unmanaged
class Detector {
  peak: f64 = 0;
  count: f64 = 0;
}
export const DETECTOR_BYTES: usize = 16;

export function resetDetector(state: usize): void {
  memory.fill(state, 0, DETECTOR_BYTES);
}

export function scoreSample(state: usize, actual: f64, expected: f64): f64 {
  const detector = changetype<Detector>(state);
  const error = min(abs(actual - expected), 1e300);
  const limit = max(1.5 * detector.peak, 1e-9 * abs(expected) + 1e-300);
  const score = detector.count++ < 10 ? 0 : min(error / limit, 100);
  detector.peak = max(detector.peak * 0.998, score > 1 && detector.peak > 0 ? limit : error);
  return score;
}
