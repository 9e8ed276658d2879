/** The two places where a model forecasts: beside the buffers, or on a worker. */
import { createModel } from "../models/create.ts";
import type { Model, ModelSetup } from "../models/model.ts";
import { messageOf } from "../runtime/errors.ts";
import { isExcluded, readHistory, type Window } from "../series/history.ts";
import type { Version } from "../store/records.ts";
import type { ForecastJob } from "../training/job.ts";
import type { JobRunner } from "../training/workers.ts";
import type { Grid, Series } from "./series.ts";

export interface Receiver {
  /** `raw` and `fitted` are valid only during the call. `fitted` comes for a series that has no monitor yet. */
  forecasted(series: Series, origin: number, raw: Float64Array, fitted?: Float64Array): void;
  failed(series: Series, message: string): void;
}

export interface Predictors {
  /** Forecasts each series, with its active version, from the index beside it. */
  forecast(series: readonly Series[], origins: readonly number[], receiver: Receiver): Promise<void>;
  close(): void;
}

export function windowOf({ settings }: Grid): Window {
  return { stepSeconds: settings.stepSeconds, lookbackSteps: settings.lookbackSteps, exclude: settings.exclude };
}

/** Where samples keep being corrected, rebuilds are spaced out to replay no more than this, whatever the lookback. */
const REBUILT_SAMPLES_A_STEP = 500;

/** Each series keeps its running state on this thread, so a step is one update. */
class ResidentPredictors implements Predictors {
  readonly #raw: Float64Array;
  #fitted = new Float64Array(0);

  constructor(
    private readonly model: Model,
    private readonly window: Window,
    horizonSteps: number,
  ) {
    this.#raw = new Float64Array(3 * horizonSteps);
  }

  async forecast(list: readonly Series[], origins: readonly number[], receiver: Receiver): Promise<void> {
    for (let i = 0; i < list.length; i++) {
      try {
        const fitted = this.#bringTo(list[i], origins[i]);
        list[i].predictor?.forecast(this.#raw);
        receiver.forecasted(list[i], origins[i], this.#raw, fitted);
      } catch (error) {
        receiver.failed(list[i], messageOf(error));
      }
    }
  }

  close(): void {
    this.model.free();
  }

  #bringTo(series: Series, origin: number): Float64Array | undefined {
    const { predictor, predictorIndex, ring } = series;
    series.predictorIndex = origin;
    const { lookbackSteps } = this.window;
    const outdated = series.corrected && (origin - series.correctedAt) * REBUILT_SAMPLES_A_STEP >= lookbackSteps;
    if (predictor && !outdated && predictorIndex <= origin && origin - predictorIndex < lookbackSteps) {
      for (let index = predictorIndex + 1; index <= origin; index++) {
        predictor.update(isExcluded(this.window, index) ? Number.NaN : ring.get(index));
      }
      return undefined;
    }
    if (series.corrected) series.correctedAt = origin;
    series.corrected = false;
    series.dropPredictor();
    const history = readHistory(ring, this.window, origin, 1);
    const { length } = history.values;
    if (!series.monitor && this.#fitted.length < length) this.#fitted = new Float64Array(length);
    const fitted = series.monitor ? undefined : this.#fitted.subarray(0, length);
    series.predictor = this.model.load((series.active as Version).snapshot, history, fitted);
    return fitted;
  }
}

/** A user's module never runs on this thread: a worker loads the version and forecasts from the shared buffer. */
class RemotePredictors implements Predictors {
  constructor(
    private readonly job: Omit<ForecastJob, "items">,
    private readonly runner: JobRunner,
  ) {}

  async forecast(list: readonly Series[], origins: readonly number[], receiver: Receiver): Promise<void> {
    const items = list.map(({ ring, active, monitor }, i) => ({
      ring,
      end: origins[i],
      snapshot: (active as Version).snapshot,
      withFitted: !monitor,
    }));
    const outcomes = await this.runner.run({ ...this.job, items });
    outcomes.forEach((outcome, i): void => {
      if (!list[i].active) return;
      try {
        if ("error" in outcome) throw new Error(outcome.error);
        receiver.forecasted(list[i], origins[i], outcome.forecast, outcome.fitted);
      } catch (error) {
        receiver.failed(list[i], messageOf(error));
      }
    });
  }

  close(): void {}
}

export async function createPredictors(grid: Grid, setup: ModelSetup, runner: JobRunner): Promise<Predictors> {
  const choice = grid.settings.model;
  const window = windowOf(grid);
  if (choice.kind === "module") return new RemotePredictors({ kind: "forecast", choice, setup, window }, runner);
  return new ResidentPredictors(await createModel(choice, setup), window, setup.horizonSteps);
}
