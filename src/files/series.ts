import type { Labels } from "../series/labels.ts";

/** One series of a file: finite samples in strictly rising Unix seconds. It may have none. */
export interface FileSeries {
  labels: Labels;
  times: Float64Array;
  values: Float64Array;
}

export interface FileContent {
  /** In the order of their first appearance. */
  series: FileSeries[];
  /** What was passed over or assumed, for the user to see. */
  notes: string[];
}

/** Settles what a CSV may leave open. */
export interface ReadOptions {
  /** The zone of times that name none. */
  timezone: string;
  dateOrder?: "dmy" | "mdy";
  decimal?: "point" | "comma";
}

/** Gathers one series' samples in any order. NaN and infinities are gaps; of a repeated time the last value counts. */
export class SeriesBuilder {
  readonly #samples = new Map<number, number>();
  /** Samples that replaced another value for their time. */
  conflicts = 0;

  constructor(readonly labels: Labels) {}

  add(time: number, value: number): void {
    if (!Number.isFinite(value)) return;
    if ((this.#samples.get(time) ?? value) !== value) this.conflicts++;
    this.#samples.set(time, value);
  }

  build(): FileSeries {
    const times = Float64Array.from(this.#samples.keys()).sort();
    return { labels: this.labels, times, values: times.map((time) => this.#samples.get(time) as number) };
  }
}

export function buildAll(builders: readonly SeriesBuilder[], notes: readonly string[] = []): FileContent {
  const conflicts = builders.reduce((sum, builder) => sum + builder.conflicts, 0);
  const repeated = `${conflicts} of the samples repeat a timestamp with another value; the last one counts`;
  return {
    series: builders.map((builder) => builder.build()),
    notes: conflicts > 0 ? [...notes, repeated] : [...notes],
  };
}
