const HOLDOUT_SHARE = 1 / 4;
const MOST_HELD_OUT = 256;

/** How many of the newest samples are kept from a first fit, to measure its error. */
export function holdoutSize(samples: number): number {
  return Math.min(Math.max(1, Math.floor(samples * HOLDOUT_SHARE)), MOST_HELD_OUT);
}
