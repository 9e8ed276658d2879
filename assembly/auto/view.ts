// A view is one way to see a cycle: a table with the expected value for each slot of it, the profile.
import { all, ifLess, least, minus, most, over, plus, times, total } from "../lanes";
import { get, set } from "./floats";

/** What picks the slot. */
export enum Clock {
  /** No profile. */
  None = 0,
  /** Steps taken in, for a cycle that has nothing to do with local time. */
  Steps = 1,
  Day = 2,
  /** One day's slots for Monday to Friday, and one for the weekend. */
  DayKind = 3,
  Week = 4,
}

/** How a slot learns. */
export enum Rule {
  /** A mean of the middle ones of its last `depth` values. */
  Median = 0,
  /** Exponential smoothing over about `depth` cycles, with clipped errors. */
  Smooth = 1,
  /** The mean of the source's slots within `depth` on either side. */
  Blur = 2,
}

const TRIM: f32 = 0.4;

@unmanaged
export class View {
  clock: u8;
  rule: u8;
  /** An earlier view, or 0. Under Smooth its profile is added to this one; under Median it fills unseen slots. */
  source: u8;
  /** The smoothed level that is taken off a value before its slot learns it, counted from 1; or 0. */
  level: u8;
  /** Under Smooth, a Median view of the same cycle, or 0. An error is not clipped if that view saw the value coming. */
  guide: i32;
  depth: i32;
  slots: i32;
  /** `slots` f32, NaN until learned. Under Median, `depth` more for each slot follow, the newest first. */
  table: usize;

  get floats(): i32 {
    if (this.clock === Clock.None) return 0;
    return this.slots * (this.rule === Rule.Median ? 1 + this.depth : 1);
  }

  learnMedian(slot: i32, value: f32): void {
    const kept = this.table + ((this.slots + slot * this.depth) << 2);
    let count = 1;
    for (let i = this.depth - 1; i > 0; i--) {
      const older = get(kept, i - 1);
      set(kept, i, older);
      count += <i32>!isNaN(older);
    }
    set(kept, 0, value);
    if (ASC_FEATURE_SIMD) set(this.table, slot, middleMean<v128>(kept, count));
    else set(this.table, slot, middleMean<f32>(kept, count));
  }

  /** Sets the slot that lies `depth` behind `slot`, whose neighbours on both sides are now fresh. */
  learnBlur(slot: i32, source: View): void {
    const slots = this.slots;
    const reach = this.depth;
    let sum: f32 = 0;
    let weights: f32 = 0;
    let at = slot;
    for (let i = -reach; i <= reach; i++) {
      const value = get(source.table, at);
      at = at === 0 ? slots - 1 : at - 1;
      if (isNaN(value)) continue;
      const weight = <f32>(reach + 1 - abs(i));
      sum += weight * value;
      weights += weight;
    }
    set(this.table, slot >= reach ? slot - reach : slot - reach + slots, sum / weights);
  }
}

const POSITIONS = memory.data<f32>([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15], 16);

/** A trimmed mean of up to 16 values, found without branches: each counts as far as its rank lies in the middle. */
function middleMean<T>(values: usize, count: i32): f32 {
  if (count <= 2) return (get(values, 0) + get(values, count - 1)) / 2;
  const trimmed = max<f32>(1, TRIM * <f32>count);
  const one = all<T>(1);
  const length = all<T>(<f32>count);
  let sum = all<T>(0);
  for (let at: usize = 0; at < <usize>(count << 2); at += sizeof<T>()) {
    const these = load<T>(values + at);
    let from = all<T>(0);
    let to = length;
    for (let i = 0; i < count; i++) {
      const other = all<T>(get(values, i));
      from = plus<T>(from, ifLess<T>(other, these, one));
      to = minus<T>(to, ifLess<T>(these, other, one));
    }
    const inside = minus<T>(least<T>(to, all<T>(<f32>count - trimmed)), most<T>(from, all<T>(trimmed)));
    const share = over<T>(most<T>(inside, all<T>(0)), minus<T>(to, from));
    sum = plus<T>(sum, ifLess<T>(load<T>(POSITIONS + at), length, times<T>(these, share)));
  }
  return total<T>(sum) / (<f32>count - 2 * trimmed);
}
