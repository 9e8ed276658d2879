// Tells when a series moves along a straight line as it never has before: a disk that starts to fill. Learned weights
// cannot know of that, so while it lasts the line is the forecast. Moves that have happened before and then ended, such
// as a nightly backup's, are left to the mix.
//
// Each tier holds the means of the last BLOCKS blocks of steps, and its blocks are FAN times as long as the tier's before.

const BLOCKS: i32 = 5;
const FAN: i32 = 3;
/** A move is new if it is this many times as fast, or has gone this many times as far, as any that ended. */
const NEW_SPEED: f32 = 2.5;
const NEW_LENGTH: f32 = 1.5;
/** Each block must move by this many times its noise. */
const SIGNIFICANCE: f32 = 2.5;
/** How far means may lie from the line, in times their noise, and in times the line's move in a step. */
const NOISE_ROOM: f32 = 1.5;
const SLOPE_ROOM: f32 = 0.25;
const NOISE_RATE: f64 = 0.02;

@unmanaged
class Tier {
  /** The block being filled: its sum, and its number of parts. */
  sum: f64;
  parts: i32;
  blocks: i32;
  /** The present move, signed: the least move of a block at its fastest, and the whole way. 0 if there is none. */
  speed: f32;
  length: f32;
  /** The same for the moves that ended. */
  riseSpeed: f32;
  riseLength: f32;
  fallSpeed: f32;
  fallLength: f32;
  /** The least move among the blocks now held, or 0 unless all go one way. */
  pace: f64;

  /** Newest first. */
  mean(age: i32): f64 {
    return load<f64>(changetype<usize>(this) + offsetof<Tier>() + (age << 3));
  }

  push(mean: f64): void {
    const means = changetype<usize>(this) + offsetof<Tier>();
    let least = Infinity;
    let most = -Infinity;
    let newer = mean;
    for (let age = 0; age < BLOCKS; age++) {
      const older = load<f64>(means + (age << 3));
      store<f64>(means + (age << 3), newer);
      if (age === BLOCKS - 1) break;
      least = select(newer - older, least, newer - older < least);
      most = select(newer - older, most, newer - older > most);
      newer = older;
    }
    if (++this.blocks < BLOCKS) return;
    this.pace = least > 0 ? least : most < 0 ? most : 0;
    if (this.pace === 0) {
      if (this.speed !== 0) this.endMove();
      return;
    }
    this.length += <f32>(mean - this.mean(this.speed === 0 ? BLOCKS - 1 : 1));
    if (abs(this.pace) > abs(this.speed)) this.speed = <f32>this.pace;
  }

  isNew(): bool {
    const rising = this.pace > 0;
    if (abs(this.pace) > NEW_SPEED * (rising ? this.riseSpeed : this.fallSpeed)) return true;
    return abs(this.length) > NEW_LENGTH * (rising ? this.riseLength : this.fallLength);
  }

  private endMove(): void {
    this.riseSpeed = max(this.riseSpeed, this.speed);
    this.riseLength = max(this.riseLength, this.length);
    this.fallSpeed = max(this.fallSpeed, -this.speed);
    this.fallLength = max(this.fallLength, -this.length);
    this.speed = 0;
    this.length = 0;
  }
}

const TIER_BYTES = <i32>offsetof<Tier>() + BLOCKS * 8;

function tiersFor(lookback: i32): i32 {
  let tiers = 1;
  for (let span = BLOCKS * FAN; span <= lookback + 1; span *= FAN) tiers++;
  return tiers;
}

export function rampBytes(lookback: i32): usize {
  return offsetof<Ramp>() + tiersFor(lookback) * TIER_BYTES;
}

@unmanaged
export class Ramp {
  /** Set by `find`: the line's value at the last step, its slope, and how far that slope may be off. */
  level: f64;
  slope: f64;
  doubt: f64;
  /** The typical size of a second difference. */
  noise: f64;
  /** The last sample, and the steps since. */
  last: f64;
  missed: i32;
  steps: i32;
  tiers: i32;
  padding: i32;

  /** `block` is zeroed and `rampBytes` long. */
  static at(block: usize, lookback: i32): Ramp {
    const ramp = changetype<Ramp>(block);
    ramp.tiers = tiersFor(lookback);
    return ramp;
  }

  /** A gap is bridged by a straight line once the next sample is known. */
  take(value: f64): void {
    if (isNaN(value)) {
      if (this.steps > 0) this.missed++;
      return;
    }
    if (this.missed === 0 && this.steps >= 2) {
      const bend = abs(value - 2 * this.last + this.tier(0).mean(1));
      const counted = this.steps < 10 ? bend : min(bend, max(4 * this.noise, bend / 20));
      this.noise += max(NOISE_RATE, 1 / <f64>(this.steps - 1)) * (counted - this.noise);
    }
    for (let left = this.missed; left > 0; left--) {
      this.push(value + ((this.last - value) * <f64>left) / <f64>(this.missed + 1));
    }
    this.push(value);
    this.last = value;
    this.missed = 0;
  }

  /** Whether the series is on a new ramp. The longest line that the latest samples still follow is taken. */
  find(): bool {
    let found = false;
    let span = 1;
    for (let t = 0; t < this.tiers; t++, span *= FAN) {
      const tier = this.tier(t);
      if (tier.pace === 0 || abs(tier.pace) <= SIGNIFICANCE * this.noiseOf(span) || !tier.isNew()) continue;
      const slope = (2 * (tier.mean(0) - tier.mean(4)) + tier.mean(1) - tier.mean(3)) / <f64>(10 * span);
      const middle = (tier.mean(0) + tier.mean(1) + tier.mean(2) + tier.mean(3) + tier.mean(4)) / BLOCKS;
      const level = middle + slope * this.ageOf(span, 2);
      if (!this.follows(t, level, slope)) continue;
      found = true;
      this.level = level + slope * <f64>this.missed;
      this.slope = slope;
      this.doubt = abs(slope - tier.pace / <f64>span);
    }
    return found;
  }

  private tier(index: i32): Tier {
    return changetype<Tier>(changetype<usize>(this) + offsetof<Ramp>() + index * TIER_BYTES);
  }

  /** The standard deviation of a mean of `span` steps. A second difference of white noise is about twice its size. */
  private noiseOf(span: i32): f64 {
    return this.noise / (2 * sqrt(<f64>span));
  }

  /** Steps from the middle of a block to the last sample. */
  private ageOf(span: i32, block: i32): f64 {
    return <f64>((this.steps % span) + block * span) + <f64>(span - 1) / 2;
  }

  private follows(top: i32, level: f64, slope: f64): bool {
    let span = 1;
    let wander: f64 = 1;
    for (let t = 0; t < top; t++) wander *= FAN;
    const room = NOISE_ROOM * this.noiseOf(1) + SLOPE_ROOM * abs(slope) * sqrt(wander);
    for (let t = 0; t <= top; t++, span *= FAN) {
      let off: f64 = 0;
      for (let b = 0; b < BLOCKS; b++) off += abs(this.tier(t).mean(b) - level + slope * this.ageOf(span, b));
      if (off > BLOCKS * room) return false;
    }
    return true;
  }

  private push(value: f64): void {
    this.steps++;
    let mean = value;
    for (let t = 0; t < this.tiers; t++) {
      const tier = this.tier(t);
      if (t > 0) {
        tier.sum += mean;
        if (++tier.parts < FAN) return;
        mean = tier.sum / FAN;
        tier.sum = 0;
        tier.parts = 0;
      }
      tier.push(mean);
    }
  }
}
