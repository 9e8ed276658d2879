/**
 * A line's samples, which queries and remote read share. They lie on the watch's grid and, where that is coarser than
 * a minute, evenly between its points. A line stops at its last grid point before a gap or at its horizon.
 */
import type { Line } from "./catalog.ts";
import type { Period } from "./parameters.ts";

const WIDEST_SPACING = 60_000;
const WINDOW_CELLS = 2048;
/** A reader that skips more grid points than this fetches just the two around each time. */
const DENSE_STRIDE = 8;

/** Times are Unix milliseconds. One sampler serves a request, moving from line to line. */
export class Sampler {
  readonly #wide = new Float64Array(WINDOW_CELLS);
  readonly #pair = new Float64Array(2);
  readonly #single = new Float64Array(1);
  #line!: Line;
  #step = 0;
  #spacing = 0;
  /** The grid points read so far, and the index of the first. */
  #window = this.#pair;
  #windowFrom = Number.NaN;

  /** `stride` is the time between the reads to come, and `lookback` how old a sample may be. */
  constructor(
    private readonly nowSeconds: number,
    private readonly stride: number,
    private readonly lookback = Number.POSITIVE_INFINITY,
  ) {}

  /** Moves to a line, which will be read in rising time over `period`. */
  open(line: Line, { start, end }: Period): void {
    this.#line = line;
    this.#step = stepOf(line);
    this.#spacing = spacingOf(line);
    this.#windowFrom = Number.NaN;
    const sparse = start === end || this.stride > DENSE_STRIDE * this.#step;
    const cells = Math.floor(end / this.#step) - Math.floor(start / this.#step) + 2;
    this.#window = sparse ? this.#pair : this.#wide.subarray(0, Math.min(cells, WINDOW_CELLS));
  }

  /** The newest sample at or before `time`; NaN if there is none or the line has stopped. */
  valueAt(time: number): number {
    const index = Math.floor(time / this.#step);
    let at = index - this.#windowFrom;
    if (!(at >= 0 && at + 1 < this.#window.length)) {
      const { series, family } = this.#line;
      series.readTimeline(family.part, index, this.#window, this.nowSeconds);
      this.#windowFrom = index;
      at = 0;
    }
    const left = this.#window[at];
    const past = time - index * this.#step;
    if (past === 0) return left;
    let right = this.#window[at + 1];
    const sampled = Math.floor(past / this.#spacing) * this.#spacing;
    if (Number.isNaN(right) || past - sampled >= this.lookback) return Number.NaN;
    if (sampled === 0) return left;
    const now = this.nowSeconds * 1000;
    if (index * this.#step + sampled <= now && now < (index + 1) * this.#step) right = this.#first(index + 1, right);
    return left + (right - left) * (sampled / this.#step);
  }

  /** The time of the first sample at or after `time`, were the line unbroken. */
  sampleTimeFrom(time: number): number {
    const gridTime = Math.floor(time / this.#step) * this.#step;
    return gridTime + Math.min(Math.ceil((time - gridTime) / this.#spacing) * this.#spacing, this.#step);
  }

  /** A past sample leans on the first forecast for the grid point ahead, so that it never changes afterwards. */
  #first(index: number, current: number): number {
    const { series, family } = this.#line;
    series.readTimeline(family.part, index, this.#single, (index * this.#step) / 1000);
    return Number.isNaN(this.#single[0]) ? current : this.#single[0];
  }
}

function stepOf({ family }: Line): number {
  return family.watch.settings.stepSeconds * 1000;
}

/** The time from one sample to the next. */
export function spacingOf(line: Line): number {
  const step = stepOf(line);
  return Math.ceil(step / Math.ceil(step / WIDEST_SPACING));
}

/** The part of a period in which a line can have samples; `start > end` if there is none. */
export function overlap(line: Line, { start, end }: Period): Period {
  const step = stepOf(line);
  return { start: Math.max(start, line.first * step), end: Math.min(end, line.last * step) };
}
