const STATUSES = {
  bad_data: 400,
  forbidden: 403,
  not_found: 404,
  method_not_allowed: 405,
  too_large_entry: 413,
  execution: 422,
  canceled: 499,
  timeout: 503,
  unavailable: 503,
} as const;

/** A refusal, in the shape of Prometheus's own. */
export class ApiError extends Error {
  override name = "ApiError";

  constructor(
    readonly type: keyof typeof STATUSES,
    message: string,
  ) {
    super(message);
  }

  /** Without `data`: Grafana shows a parser's message in place of ours if it is null. */
  toResponse(): Response {
    const body = { status: "error", errorType: this.type, error: this.message };
    return Response.json(body, { status: STATUSES[this.type] });
  }
}

export function invalidParameter(name: string, problem: string): ApiError {
  return new ApiError("bad_data", `invalid parameter "${name}": ${problem}`);
}

export function parseError(problem: string): ApiError {
  return new ApiError("bad_data", `parse error: ${problem}`);
}
