import { BAND_BYTES, bandKnots } from "../bands/index";

export const FORMAT: u8 = 1;
/** Bits of `Version.calendar` and `Version.found`. */
export const DAILY: u8 = 1;
export const WEEKLY: u8 = 2;
export const FIRST_CYCLE: u8 = 4;
export const SECOND_CYCLE: u8 = 8;
export const RISING: u8 = 16;
export const FALLING: u8 = 32;

/** Views come in groups of four, one to a SIMD lane. */
export const GROUP_VIEWS: i32 = 4;
export const MAX_VIEWS: i32 = 12;
/** Each view has this many estimates of its level, and each pair of the two is a member of the mix. */
export const LEVELS: i32 = 8;
export const GROUP_MEMBERS: i32 = GROUP_VIEWS * LEVELS;
export const MAX_MEMBERS: i32 = MAX_VIEWS * LEVELS;

/**
 * The learned parameters. These bytes are the snapshot, so a change of layout or meaning needs a new FORMAT. The fields
 * are followed by the band table, and then by one byte for each knot and member, the square root of its weight.
 */
@unmanaged
export class Version {
  format: u8;
  /** Which of DAILY and WEEKLY the history was long enough for. */
  calendar: u8;
  /** What proved useful. It is for the summary, and no forecast depends on it. */
  found: u8;
  /** Of views: three with a calendar, two with a clear cycle, and else one. */
  groups: u8;
  horizon: i32;
  /** Cycles outside the calendar, in steps; 0 for none. */
  firstCycle: i32;
  secondCycle: i32;
  /** The digest of all other bytes. */
  checksum: u64;
  /** In seconds. */
  step: f64;
  /** Taken off the samples, in the series' units a step. */
  trend: f64;
  /** Added to the samples before the grid index `shiftIndex`. */
  shift: f64;
  shiftIndex: f64;
  /** How many standard deviations of normal errors a band of the watch's confidence reaches. */
  deviations: f64;
  /** The usual values of the measures that scale the band, in the series' units. */
  usualUnrest: f64;
  usualSpread: f64;
  /** The largest error at any origin and lead. */
  worstError: f64;

  get members(): i32 {
    return <i32>this.groups * GROUP_MEMBERS;
  }

  get bands(): usize {
    return changetype<usize>(this) + offsetof<Version>();
  }

  get bytes(): i32 {
    return <i32>offsetof<Version>() + BAND_BYTES + bandKnots(this.horizon) * this.members;
  }

  /** Writes a knot's weights as f32 that add up to 1. */
  readWeights(knot: i32, weights: usize): void {
    const members = this.members;
    const roots = this.bands + BAND_BYTES + knot * members;
    let sum = 0;
    for (let m = 0; m < members; m++) sum += <i32>load<u8>(roots + m) * <i32>load<u8>(roots + m);
    const unit: f32 = 1 / <f32>sum;
    for (let m = 0; m < members; m++) {
      const root = <i32>load<u8>(roots + m);
      store<f32>(weights + (m << 2), <f32>(root * root) * unit);
    }
  }

  writeWeights(knot: i32, weights: usize): void {
    const members = this.members;
    const roots = this.bands + BAND_BYTES + knot * members;
    let largest: f32 = 0;
    for (let m = 0; m < members; m++) largest = max(largest, load<f32>(weights + (m << 2)));
    for (let m = 0; m < members; m++) {
      store<u8>(roots + m, <u8>nearest<f32>(255 * sqrt(load<f32>(weights + (m << 2)) / largest)));
    }
  }

  /** A multiplicative hash over words of 8 bytes. */
  digest(): u64 {
    const start = changetype<usize>(this);
    let hash: u64 = 1;
    for (let at: usize = 0; at < <usize>this.bytes; at += 8) {
      if (at !== offsetof<Version>("checksum")) hash = (rotl<u64>(hash, 29) ^ load<u64>(start + at)) * 0x100000001b3;
    }
    return hash;
  }

  /** Whether `length` stored bytes are a whole version for this step and horizon. */
  isSound(length: i32, step: f64, horizon: i32): bool {
    if (length < <i32>offsetof<Version>() || this.horizon !== horizon || length !== this.bytes) return false;
    return this.step === step && this.checksum === this.digest();
  }
}
