import type { WatchSettings } from "../config/settings.ts";
import { advise } from "./advice.ts";
import type { PrometheusClient } from "./client.ts";
import { Gate } from "./gate.ts";
import { MatrixParser } from "./matrix-parser.ts";
import {
  type Advice,
  type RangeRequest,
  type ReadResult,
  type SampleSink,
  type Source,
  SourceError,
} from "./source.ts";

const MOST_POINTS = 11_000;
/** No read is cut into more requests than this to get past a refusal. */
const MOST_PIECES = 1000;
/** A timeout may be an outage and say nothing of the query's size, so it shortens requests only this far. */
const FEWEST_POINTS_AFTER_TIMEOUT = 60;
const MOST_QUERIES_REMEMBERED = 1000;
const MOST_NOTES = 5;

const NATIVE_HISTOGRAMS =
  "native histograms were passed over, since they are not numbers; watch a query such as histogram_quantile(0.95, rate(…[5m])) or histogram_count(rate(…[5m]))";

/** What has been learned about a query that Prometheus found hard. */
interface Strain {
  /** How many points to ask for at once. */
  points: number;
  /** The most that are not known to be refused. */
  ceiling: number;
  timedOut: boolean;
}

export class PrometheusSource implements Source {
  readonly #strains = new Map<string, Strain>();
  /** Queries that last timed out queue here first, so that they cannot take every turn from the others. */
  readonly #slowLane = new Gate({ usual: 2, most: 2, patienceSeconds: 1 });

  constructor(private readonly client: PrometheusClient) {}

  async read(request: RangeRequest, sink: SampleSink): Promise<ReadResult> {
    const key = `${request.stepSeconds} ${request.query}`;
    const strain = this.#strains.get(key) ?? { points: MOST_POINTS, ceiling: MOST_POINTS, timedOut: false };
    const fewest = Math.min(Math.ceil((request.to - request.from + 1) / MOST_PIECES), MOST_POINTS);
    const notes = new Set<string>();
    for (let from = request.from; from <= request.to; ) {
      const points = Math.min(Math.max(strain.points, fewest), request.to - from + 1);
      const readPiece = (): Promise<string[]> => this.#readPiece({ ...request, from, to: from + points - 1 }, sink);
      const started = performance.now();
      try {
        for (const note of await (strain.timedOut ? this.#slowLane.pass(request.signal, readPiece) : readPiece())) {
          if (notes.size < MOST_NOTES) notes.add(note);
        }
      } catch (error) {
        if (!(error instanceof SourceError) || request.signal.aborted) throw error;
        if (error.kind !== "too_large" && error.kind !== "timeout") throw error;
        this.#remember(key, strain);
        if (error.kind === "timeout") {
          strain.timedOut = true;
          strain.points = Math.min(strain.points, Math.max(points >> 2, FEWEST_POINTS_AFTER_TIMEOUT));
          throw error;
        }
        if (points <= fewest) {
          const hint = "even in short ranges; narrow it with labels, aggregate it, or use a recording rule";
          throw new SourceError("too_large", `${error.message}, ${hint}`);
        }
        strain.ceiling = Math.ceil(points / 2);
        strain.points = strain.ceiling;
        continue;
      }
      from += points;
      strain.timedOut = false;
      const wasQuick = performance.now() - started < (this.client.settings.timeoutSeconds * 1000) / 4;
      if (wasQuick) strain.points = Math.min(Math.max(strain.points, points * 2), strain.ceiling);
    }
    return { notes: [...notes] };
  }

  advise(watch: WatchSettings, empty: boolean, signal: AbortSignal): Promise<Advice> {
    return advise({ client: this.client, source: this, watch, signal }, empty);
  }

  #remember(key: string, strain: Strain): void {
    this.#strains.set(key, strain);
    const [oldest] = this.#strains.keys();
    if (this.#strains.size > MOST_QUERIES_REMEMBERED) this.#strains.delete(oldest);
  }

  async #readPiece({ query, from, to, stepSeconds, signal }: RangeRequest, sink: SampleSink): Promise<string[]> {
    const params = new URLSearchParams({
      query,
      start: String(from * stepSeconds),
      end: String(to * stepSeconds),
      step: String(stepSeconds),
    });
    sink.range?.(from * stepSeconds);
    const parser = new MatrixParser(sink);
    await this.client.stream({ method: "POST", path: "/api/v1/query_range", params, signal }, (chunk) =>
      parser.push(chunk),
    );
    const { fields, histogramSeries } = parser.end();
    const notes = this.client.accept(fields);
    if (fields.resultType !== "matrix") {
      throw new SourceError("bad_reply", "the reply from Prometheus holds no matrix, which a range query must give");
    }
    return histogramSeries > 0 ? [NATIVE_HISTOGRAMS, ...notes] : notes;
  }
}
