import type { Labels } from "../series/labels.ts";

/** One series at the steps of a query, from step number `first` on. NaN is a value, so absence has its own flags. */
export interface Trace {
  labels: Labels;
  first: number;
  values: Float64Array;
  present: Uint8Array;
}

export function emptyTrace(labels: Labels, first: number, length: number): Trace {
  return { labels, first, values: new Float64Array(length), present: new Uint8Array(length) };
}
