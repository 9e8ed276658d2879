import { parseDuration } from "../runtime/duration.ts";
import { ApiError, invalidParameter } from "./api-error.ts";
import { LIMITS } from "./limits.ts";

/** The moments at which a query is evaluated, in Unix milliseconds. */
export interface Steps {
  start: number;
  interval: number;
  count: number;
}

/** Unix milliseconds, both ends included. */
export interface Period {
  start: number;
  end: number;
}

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const RFC_3339 = /^(\d{4}-\d\d-\d\d)T(?:[01]\d|2[0-3]):\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)$/;
/** How Prometheus's clients spell "since ever" and "for ever". */
const ENDS_OF_TIME = new Map([
  ["-292273086-05-16T16:47:06Z", Number.MIN_SAFE_INTEGER],
  ["292277025-08-18T07:12:54.999999999Z", Number.MAX_SAFE_INTEGER],
]);

/** The form's fields, then the URL's: Grafana uses both at once, and Prometheus prefers the form. */
export async function readParameters(request: Request): Promise<URLSearchParams> {
  const params = new URLSearchParams();
  const type = request.headers.get("content-type") ?? "";
  if (request.method === "POST" && /^(application\/x-www-form-urlencoded|multipart\/form-data)/i.test(type)) {
    const form = await request.formData().catch((): never => {
      throw new ApiError("bad_data", "error parsing form values");
    });
    for (const [name, value] of form) if (typeof value === "string") params.append(name, value);
  }
  for (const [name, value] of new URL(request.url).searchParams) params.append(name, value);
  return params;
}

function parseTime(text: string): number | undefined {
  if (DECIMAL.test(text)) {
    return Math.max(Number.MIN_SAFE_INTEGER, Math.min(Number.MAX_SAFE_INTEGER, Math.round(Number(text) * 1000)));
  }
  const day = RFC_3339.exec(text)?.[1];
  if (day === undefined) return ENDS_OF_TIME.get(text);
  const time = Date.parse(text);
  // Date.parse rolls 30 February over into March.
  return Number.isNaN(time) || !new Date(day).toISOString().startsWith(day) ? undefined : time;
}

/** Unix milliseconds. The parameter is required unless there is a fallback. */
export function timeParameter(params: URLSearchParams, name: string, fallback?: number): number {
  const text = params.get(name) ?? "";
  const time = text === "" ? fallback : parseTime(text);
  if (time === undefined) throw invalidParameter(name, `cannot parse ${JSON.stringify(text)} to a valid timestamp`);
  return time;
}

/** Whole milliseconds. The parameter is required unless there is a fallback. */
export function durationParameter(params: URLSearchParams, name: string, fallback?: number): number {
  const text = params.get(name) ?? "";
  if (text === "" && fallback !== undefined) return fallback;
  const seconds = DECIMAL.test(text) ? Number(text) : parseDuration(text);
  if (seconds === undefined || !Number.isFinite(seconds * 1e9)) {
    throw invalidParameter(name, `cannot parse ${JSON.stringify(text)} to a valid duration`);
  }
  return Math.trunc(Math.round(seconds * 1e6) / 1000);
}

/** Infinity where there is none. */
export function limitParameter(params: URLSearchParams): number {
  const text = params.get("limit") || "0";
  if (!/^\d+$/.test(text)) throw invalidParameter("limit", "limit must be a non-negative integer");
  return Number(text) || Number.POSITIVE_INFINITY;
}

export function instantSteps(params: URLSearchParams, nowSeconds: number): Steps {
  return { start: timeParameter(params, "time", Math.floor(nowSeconds * 1000)), interval: 1, count: 1 };
}

export function rangeSteps(params: URLSearchParams): Steps {
  const start = timeParameter(params, "start");
  const end = timeParameter(params, "end");
  if (end < start) throw invalidParameter("end", "end timestamp must not be before start time");
  const interval = durationParameter(params, "step");
  if (interval <= 0) {
    throw invalidParameter(
      "step",
      "zero or negative query resolution step widths are not accepted. Try a positive integer",
    );
  }
  const steps = Math.floor((end - start) / interval);
  if (steps > LIMITS.steps) {
    throw new ApiError(
      "bad_data",
      "exceeded maximum resolution of 11,000 points per timeseries. Try decreasing the query resolution (?step=XX)",
    );
  }
  return { start, interval, count: steps + 1 };
}
