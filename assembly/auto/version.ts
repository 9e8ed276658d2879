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
  reserved: u8;
  horizon: i32;
  /** Cycles outside the calendar, in steps; 0 for none. */
  firstCycle: i32;
  secondCycle: i32;
  /** The usual values of the measures that scale the band, in the series' units. */
  usualUnrest: f64;
  usualSpread: f64;

  get groups(): i32 {
    return this.calendar ? 3 : this.firstCycle ? 2 : 1;
  }

  get members(): i32 {
    return this.groups * GROUP_MEMBERS;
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

  /** Whether `length` stored bytes are a version that is safe to run with this horizon and longest cycle. */
  isSound(length: i32, horizon: i32, longestCycle: i32): bool {
    if (length < <i32>offsetof<Version>() || this.horizon !== horizon || length !== this.bytes) return false;
    if (this.calendar !== 0 && this.calendar !== DAILY && this.calendar !== (DAILY | WEEKLY)) return false;
    if (<u32>this.firstCycle > <u32>longestCycle || <u32>this.secondCycle > <u32>longestCycle) return false;
    const weights = this.bands + BAND_BYTES;
    for (let at = changetype<usize>(this) + offsetof<Version>("usualUnrest"); at < weights; at += 8) {
      if (!(isFinite(load<f64>(at)) && load<f64>(at) >= 0)) return false;
    }
    for (let knot = 0; knot < bandKnots(horizon); knot++) {
      let any = 0;
      for (let m = 0; m < this.members; m++) any |= load<u8>(weights + knot * this.members + m);
      if (any === 0) return false;
    }
    return true;
  }
}
