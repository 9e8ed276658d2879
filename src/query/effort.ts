import { pause } from "../runtime/pace.ts";
import { ApiError } from "./api-error.ts";

/** In samples; a series costs as much as a few dozen. */
const SLICE = 50_000;
const SERIES_COST = 50;

/** Lets long work share the main thread, and ends it once its caller has left or its time is up. */
export class Effort {
  readonly #deadline: number;
  #spent = 0;

  constructor(
    private readonly signal: AbortSignal,
    timeoutMillis: number,
  ) {
    this.#deadline = performance.now() + timeoutMillis;
  }

  /** Counts one series. True when it is time to await `rest`. */
  spend(samples: number): boolean {
    this.#spent += samples + SERIES_COST;
    return this.#spent >= SLICE;
  }

  async rest(): Promise<void> {
    this.#spent = 0;
    await pause();
    if (this.signal.aborted) throw new ApiError("canceled", "query was canceled in expression evaluation");
    if (performance.now() > this.#deadline) throw new ApiError("timeout", "query timed out in expression evaluation");
  }
}

export function checkSamples(samples: number, limit: number, verb: "read" | "hold"): void {
  if (samples <= limit) return;
  throw new ApiError(
    "execution",
    `query processing would load too many samples into memory: it would ${verb} more than ${limit}. ` +
      "Pick fewer series, a shorter range or a longer step",
  );
}
