/** The seam between the pipeline and wherever samples come from. */
import type { WatchSettings } from "../config/settings.ts";

export interface RangeRequest {
  query: string;
  /** Grid indexes (Unix seconds over the step), both included. Any length: the source splits it as it must. */
  from: number;
  to: number;
  stepSeconds: number;
  signal: AbortSignal;
}

export interface SampleSink {
  /** A source that reads in several ranges says where each begins, in Unix seconds. */
  range?(start: number): void;
  /**
   * Takes `count` samples of one series, in rising time. A series may come in several calls, in any order.
   * `labelsJson` is the JSON text of its label set, `__name__` included; `times` are Unix seconds; values may be NaN
   * or infinite. The arrays are reused once the call returns. A series that the sink has not seen before may
   * come with samples older than the request.
   */
  samples(labelsJson: string, times: Float64Array, values: Float64Array, count: number): void;
}

export interface ReadResult {
  /** Remarks on an answer that is whole, such as native histograms that were passed over. Shown in status. */
  notes: string[];
}

/** A bounded set, since it is also a metric label. */
export type FailureKind =
  | "unreachable"
  | "timeout"
  | "unauthorized"
  | "throttled"
  | "unavailable"
  | "bad_query"
  | "too_large"
  | "bad_reply"
  | "partial";

/** A failed read. The pipeline discards whatever the sink was given. The message holds no secret. */
export class SourceError extends Error {
  override name = "SourceError";

  constructor(
    readonly kind: FailureKind,
    message: string,
    readonly retryAfterSeconds?: number,
  ) {
    super(message);
  }
}

export interface Advice {
  /** Why the watch returns nothing, and what to write instead. Only looked for when it is empty. */
  reason?: string;
  /** Things that work but are likely mistakes, such as a raw counter. */
  warnings: string[];
}

export interface Source {
  /** Rejects with a `SourceError`. */
  read(request: RangeRequest, sink: SampleSink): Promise<ReadResult>;
  /** Looks into a watch with a few cheap requests. Never rejects. */
  advise?(watch: WatchSettings, empty: boolean, signal: AbortSignal): Promise<Advice>;
}
