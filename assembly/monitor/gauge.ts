// The limit for one measure of surprise, learned from that measure's own past. It is revised once a block of samples,
// so that a sample costs a few comparisons.
import { flushed, greater, lesser } from "./singles";

/** A sample adds at most this share of the usual limit to the typical size. */
const TYPICAL_CAP: f32 = 0.5;
/** An episode is over once a block peaks below this share of its height. */
const EPISODE_END: f32 = 0.8;
/** A peak is recorded in full up to this many limits. */
const RECORD_CAP: f32 = 1.1;
/** A record counts as at most this many times the next lower one, so that a spike or two cannot mask another. */
const RANK_CAP: f32 = 1.5;
/** A measure that stays past its limit for two blocks gets this much room above it, which fades by the block. */
const HABIT_ROOM: f32 = 1.3;
const HABIT_FADE: f32 = 0.8;

/** Zeroed memory is a gauge that has seen nothing, once `limit` and `usual` are infinite. */
@unmanaged
export class Gauge {
  /** What a measure is divided by: `usual`, or more while a lasting departure is put up with. */
  limit: f32 = 0;
  usual: f32 = 0;
  /** The mean size of the measure. */
  typical: f32 = 0;
  /** The highest measure of this block, of the one before, and of the episode under way. */
  peak: f32 = 0;
  previous: f32 = 0;
  episode: f32 = 0;
  /** The three highest peaks, each fading with its age. */
  first: f32 = 0;
  second: f32 = 0;
  third: f32 = 0;

  /** Gives the measure in limits. A negative one is a departure to the side that another gauge watches. */
  @inline
  read(measure: f32, rate: f32): f32 {
    const size = abs(measure);
    const cap = TYPICAL_CAP * this.usual;
    this.typical += rate * (lesser(size, cap) - this.typical);
    this.peak = greater(measure, this.peak);
    return measure / this.limit;
  }

  /** Whether this block and the one before both went past the usual limit. */
  get lasts(): bool {
    return lesser(this.peak, this.previous) > this.usual;
  }

  /** Records a rise only once it is over, or the limit would climb along with a slow one. */
  recordEpisode(fade: f32, share: f32): void {
    const over = this.peak < EPISODE_END * this.episode;
    this.record(over ? this.episode : 0, fade, share);
    this.episode = over ? 0 : greater(this.episode, this.peak);
  }

  /** Ends a block. The usual limit is the highest of: `margin` records, `multiple` typical sizes, and `least`. */
  revise(margin: f32, multiple: f32, least: f32): void {
    const lasting = lesser(this.peak, this.previous);
    const held = this.limit > this.usual;
    const faded: f32 = held ? lesser(HABIT_FADE * this.limit, 2 * greater(this.peak, this.previous)) : 0;
    const habit: f32 = held || this.lasts ? greater(HABIT_ROOM * lasting, faded) : 0;
    const second = lesser(this.second, RANK_CAP * this.third);
    const records: f32 = 0.2 * lesser(this.first, RANK_CAP * second) + 0.4 * (second + this.third);
    this.usual = greater(greater(margin * records, multiple * this.typical), least);
    this.limit = greater(this.usual, habit);
    this.previous = this.peak;
    this.peak = 0;
    this.typical = flushed(this.typical);
  }

  /** Ages the records by `fade` and enters a peak, cut to `share` of itself but not to below RECORD_CAP limits. */
  record(peak: f32, fade: f32, share: f32): void {
    // A series that has hardly ever moved has no scale to hold a peak to.
    const height = this.third === 0 ? peak : lesser(peak, greater(RECORD_CAP * this.usual, share * peak));
    const first = fade * this.first;
    const second = fade * this.second;
    this.third = flushed(greater(fade * this.third, lesser(second, height)));
    this.second = greater(second, lesser(first, height));
    this.first = greater(first, height);
  }
}
