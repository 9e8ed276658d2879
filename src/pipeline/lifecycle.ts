import { CronExpressionParser } from "cron-parser";
import type { Trained } from "../models/model.ts";
import type { Trigger } from "../store/records.ts";
import type { TrainItem } from "../training/job.ts";
import { errorFloor } from "./drift.ts";
import { type Grid, nextFault, type Series, type TrainingRequest } from "./series.ts";

/** Lower goes first: series with no forecast and people who wait, then drift, then the schedule. */
export const PRIORITY: Record<Trigger, number> = {
  cold_start: 0,
  manual: 0,
  recovery: 1,
  drift: 1,
  growth: 1,
  cron: 2,
};
/** An automatic candidate is dropped if its holdout error is more than this many times the active version's. */
const CLEARLY_WORSE = 1.25;
/** A young series is retrained each time its history has grown by this factor, and once more when it is full. */
const GROWTH = 1.5;
const LONGEST_WAIT_STEPS = 64;

/** Decides when the series of one watch are trained, and whether a candidate is kept. */
export class Lifecycle {
  readonly #queues: readonly Set<Series>[] = [new Set(), new Set(), new Set()];
  #nextCron = Number.POSITIVE_INFINITY;

  constructor(
    private readonly grid: Grid,
    now: number,
  ) {
    this.#scheduleCron(now);
  }

  waiting(priority: number): number {
    return this.#queues[priority].size;
  }

  /** A request replaces one of lower priority. A manual one replaces any. */
  request(series: Series, request: TrainingRequest): void {
    const { wanted } = series;
    if (wanted && request.trigger !== "manual" && PRIORITY[wanted.trigger] <= PRIORITY[request.trigger]) return;
    this.cancel(series);
    series.wanted = request;
    if (!series.training) this.#queues[PRIORITY[request.trigger]].add(series);
  }

  cancel(series: Series): void {
    if (series.wanted) this.#queues[PRIORITY[series.wanted.trigger]].delete(series);
    series.wanted = undefined;
  }

  /** Looks at a series after each step. */
  review(series: Series): void {
    if (series.held || series.training || series.stale || series.duplicateOf !== undefined) return;
    if (series.wanted && series.wanted.trigger !== "cron") return;
    if (series.trainingFault && series.trainingFault.retryAt > this.grid.cursor) return;
    const request = this.#need(series);
    if (request && series.trainable) this.request(series, request);
  }

  /** However far the clock has jumped, the schedule fires once. */
  checkCron(now: number, list: readonly Series[]): void {
    if (now < this.#nextCron) return;
    this.#scheduleCron(now);
    for (const series of list) {
      if (!series.active || series.held) continue;
      if (series.stale) series.missedCron = true;
      else this.request(series, { trigger: "cron", policy: "retrain" });
    }
  }

  /** Takes up to `most` series off a queue and marks them as training. */
  take(priority: number, most: number): Attempt[] {
    const attempts: Attempt[] = [];
    for (const series of this.#queues[priority]) {
      if (attempts.length === most) break;
      const request = series.wanted;
      this.cancel(series);
      if (!request || !series.trainable) continue;
      series.training = true;
      // The first version does not see the newest sample, so that it can be scored out of sample.
      const end = series.active ? series.lastIndex : series.lastIndex - 1;
      const item = { ring: series.ring, end, policy: request.policy, active: series.active?.snapshot };
      if (request.trigger === "manual" || request.trigger === "recovery") item.active = undefined;
      attempts.push({ series, request, item, epoch: series.epoch, span: series.span });
    }
    return attempts;
  }

  /** Ends an attempt. False if a rollback, or the end of the series, has overtaken it. */
  finish({ series, epoch }: Attempt): boolean {
    series.training = false;
    if (series.wanted) this.#queues[PRIORITY[series.wanted.trigger]].add(series);
    return series.epoch === epoch;
  }

  fail(series: Series, message: string): void {
    series.trainingFault = nextFault(series.trainingFault, message, this.grid.cursor, LONGEST_WAIT_STEPS);
  }

  /** Whether the candidate replaces the active version. Either way the drift window starts again. */
  accepts({ series, span }: Attempt, { mae, activeMae }: Trained): boolean {
    series.trainedSpan = span;
    series.missedCron = false;
    series.trainingFault = undefined;
    series.drift.restart();
    return !(mae > CLEARLY_WORSE * activeMae + errorFloor(series.ring.get(series.lastIndex)));
  }

  #need(series: Series): TrainingRequest | undefined {
    const { active, forecastFault, trainingFault, span, trainedSpan } = series;
    if (!active) return { trigger: "cold_start", policy: "retrain" };
    // A version that will not forecast is replaced, once: if the new one fails too, the fault is not in the version.
    const broken = forecastFault && forecastFault.count >= 3 && active.trigger !== "recovery";
    if (broken || trainingFault) return { trigger: "recovery", policy: "retrain" };
    const { drift, lookbackSteps } = this.grid.settings;
    const policy = series.drift.judge(drift, Math.max(active.mae, errorFloor(series.ring.get(series.lastIndex))));
    if (policy) return { trigger: "drift", policy };
    const grown = span >= GROWTH * trainedSpan || (span >= lookbackSteps && trainedSpan < 0.9 * lookbackSteps);
    if (grown) return { trigger: "growth", policy: "retrain" };
    return series.missedCron ? { trigger: "cron", policy: "retrain" } : undefined;
  }

  #scheduleCron(now: number): void {
    const { cron, timezone } = this.grid.settings;
    const times = CronExpressionParser.parse(cron, { currentDate: new Date(now * 1000), tz: timezone });
    this.#nextCron = times.hasNext() ? times.next().getTime() / 1000 : Number.POSITIVE_INFINITY;
  }
}

export interface Attempt {
  series: Series;
  request: TrainingRequest;
  item: TrainItem;
  epoch: number;
  span: number;
}
