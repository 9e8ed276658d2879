// What a series usually does in each hour of the local day: where it lies, and how high it scores.
import { DAY_SECONDS } from "../calendar";
import { bounded, flushed, greater, lesser, within } from "./singles";

const HOURS: i32 = 24;
/** How far a day moves an hour's usual place, and its usual score. */
const PLACE_RATE: f32 = 0.2;
const SCORE_RATE: f32 = 0.25;
/** One incident counts as a score of at most this. */
const SCORE_CAP: f32 = 20;
/** Scores are divided by this many usual scores, if that is above 1. Those of the hours on each side count too. */
const ALLOWANCE: f32 = 1.4;
const NEIGHBOUR: f32 = 0.7;

/** Followed in memory by 24 scores, 24 places for Monday to Friday and 24 for the weekend, which are NaN at first. */
@unmanaged
export class Day {
  /** Places are distances from this, which the caller keeps up with the series. */
  level: f64 = 0;
  /** The hour under way: its start in local Unix seconds, its number in the day, and its day's first place. */
  start: f64 = 0;
  hour: i32 = 0;
  firstPlace: i32 = 0;
  /** The sum and count of its samples' distances from the level, and its highest score. */
  sum: f32 = 0;
  count: f32 = 0;
  peak: f32 = 0;
  /** What a score is multiplied by in this hour; at most 1. */
  discount: f32 = 0;
  /** Hours learned so far. */
  learned: f32 = 0;

  /** The memory must be zeroed. */
  reset(): void {
    this.start = NaN;
    for (let place = HOURS; place < 3 * HOURS; place++) store<f32>(this.at(place, 0), NaN);
  }

  /** Moves on to `time`, in local Unix seconds. An hour that has ended moves its place at most `below` or `above`. */
  @inline
  moveTo(time: f64, below: f32, above: f32): void {
    if (!(time >= this.start && time < this.start + 3600)) this.enter(time, below, above);
  }

  /**
   * Takes in a sample of the hour under way. Gives its distance from the usual place, which runs straight between the
   * middles of the hours, or NaN where that is not known.
   */
  @inline
  distance(actual: f64, time: f64, stepHours: f32): f32 {
    const departure = bounded(actual - this.level);
    this.sum += departure;
    this.count++;
    const here = load<f32>(this.at(this.firstPlace, this.hour));
    if (stepHours > 0.99) return departure - here;
    const offset: f32 = lesser(<f32>(time - this.start) * <f32>(1 / 3600.0) + 0.5 * stepHours, 1) - 0.5;
    const beside = load<f32>(this.at(this.firstPlace, this.hour + (offset < 0 ? HOURS - 1 : 1)));
    return departure - (here + abs(offset) * (beside - here));
  }

  /** Takes in a score, and gives it less what is usual at this hour. */
  @inline
  discounted(score: f32): f32 {
    this.peak = greater(score, this.peak);
    return score * this.discount;
  }

  private enter(time: f64, below: f32, above: f32): void {
    const day = floor(time / DAY_SECONDS);
    const hour = <i32>((time - day * DAY_SECONDS) / 3600);
    // Read before the hour that has ended is learned, or a spike in it would excuse the next.
    const beside = greater(load<f32>(this.at(0, hour + HOURS - 1)), load<f32>(this.at(0, hour + 1)));
    this.discount = 1 / greater(1, ALLOWANCE * greater(load<f32>(this.at(0, hour)), NEIGHBOUR * beside));
    // With steps of whole days there is no time of day to learn.
    if (this.count > 0 && hour !== this.hour) this.learn(below, above);
    this.start = day * DAY_SECONDS + <f64>hour * 3600;
    this.hour = hour;
    // Day 0 was a Thursday.
    const weekday = day + 3 - 7 * floor((day + 3) / 7);
    this.firstPlace = weekday < 5 ? HOURS : 2 * HOURS;
    this.sum = this.count = this.peak = 0;
  }

  private learn(below: f32, above: f32): void {
    const placeAt = this.at(this.firstPlace, this.hour);
    const place = load<f32>(placeAt);
    const mean = this.sum / this.count;
    const rate = greater(PLACE_RATE, 1 / (1 + floor(this.learned++ / <f32>HOURS)));
    store<f32>(placeAt, isNaN(place) ? mean : place + rate * within(mean - place, below, above));
    const score = load<f32>(this.at(0, this.hour));
    const next = score + SCORE_RATE * (lesser(this.peak, SCORE_CAP) - score);
    store<f32>(this.at(0, this.hour), flushed(next));
  }

  /** The address of an hour, which may be of the next day, in the run of 24 numbers that starts at `first`. */
  @inline
  private at(first: i32, hour: i32): usize {
    return changetype<usize>(this) + offsetof<Day>() + 4 * <usize>(first + (hour < HOURS ? hour : hour - HOURS));
  }
}

export const DAY_BYTES: usize = offsetof<Day>() + 4 * 3 * HOURS;
