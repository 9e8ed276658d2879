// What a series usually does in each hour of the local day: where it lies, and how high it scores.
import { bounded, greater, lesser, within } from "./singles";

const HOURS: i32 = 24;
/** How far a day moves an hour's usual place, and its usual score. */
const PLACE_RATE: f32 = 0.2;
const SCORE_RATE: f32 = 0.25;
/** One incident counts as a score of at most this. */
const SCORE_CAP: f32 = 20;
/** Scores are divided by this many usual scores, if that is above 1. Those of the hours on each side count too. */
const ALLOWANCE: f32 = 1.4;
const NEIGHBOUR: f32 = 0.7;

/** Followed in memory by 24 places, NaN until known, and 24 scores. */
@unmanaged
export class Day {
  /** Places are distances from this, which the caller keeps up with the series. */
  level: f64 = 0;
  /** The hour under way, or -1, with the sum and count of its departures and its highest score. */
  hour: i32 = 0;
  sum: f32 = 0;
  count: f32 = 0;
  peak: f32 = 0;
  /** What a score is multiplied by in this hour; at most 1. */
  discount: f32 = 0;
  /** Hours learned so far. */
  learned: f32 = 0;

  /** The memory must be zeroed. */
  start(): void {
    this.hour = -1;
    for (let hour = 0; hour < HOURS; hour++) store<f32>(this.placeAt(hour), NaN);
  }

  /** Learns from the hour that has ended. Its place moves towards a target at most `below` or `above` away. */
  enter(hour: i32, below: f32, above: f32): void {
    const ended = this.hour;
    const before = load<f32>(this.scoreAt(hour + HOURS - 1));
    if (ended >= 0) {
      const place = load<f32>(this.placeAt(ended));
      const mean = this.sum / this.count;
      const rate = max(PLACE_RATE, 1 / (1 + floor(this.learned++ / <f32>HOURS)));
      store<f32>(this.placeAt(ended), isNaN(place) ? mean : place + rate * within(mean - place, below, above));
      const score = load<f32>(this.scoreAt(ended));
      store<f32>(this.scoreAt(ended), score + SCORE_RATE * (min(this.peak, SCORE_CAP) - score));
    }
    const beside = max(before, load<f32>(this.scoreAt(hour + 1)));
    this.discount = 1 / max<f32>(1, ALLOWANCE * max(load<f32>(this.scoreAt(hour)), NEIGHBOUR * beside));
    this.hour = hour;
    this.sum = 0;
    this.count = 0;
    this.peak = 0;
  }

  /**
   * Takes in a sample at `hours`, within the hour under way, of a series with steps of `stepHours`. Gives its distance
   * from the usual place, which runs straight between the middles of the hours, or NaN where that is not known.
   */
  @inline
  distance(actual: f64, hours: f32, stepHours: f32): f32 {
    const departure = bounded(actual - this.level);
    this.sum += departure;
    this.count++;
    const here = load<f32>(this.placeAt(this.hour));
    if (stepHours > 0.99) return departure - here;
    const offset: f32 = lesser(hours - <f32>this.hour + 0.5 * stepHours, 1) - 0.5;
    const beside = load<f32>(this.placeAt(this.hour + (offset < 0 ? HOURS - 1 : 1)));
    return departure - (here + abs(offset) * (beside - here));
  }

  /** Takes in a score, and gives it less what is usual at this hour. */
  @inline
  discounted(score: f32): f32 {
    this.peak = greater(score, this.peak);
    return score * this.discount;
  }

  @inline
  private placeAt(hour: i32): usize {
    return changetype<usize>(this) + offsetof<Day>() + 4 * <usize>(hour < HOURS ? hour : hour - HOURS);
  }

  @inline
  private scoreAt(hour: i32): usize {
    return this.placeAt(hour) + 4 * HOURS;
  }
}

export const DAY_BYTES: usize = offsetof<Day>() + 8 * HOURS;
