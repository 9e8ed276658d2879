/**
 * A model of your own: the usual value for each hour of the day, plus however far the series is from usual now.
 *
 *     watches:
 *       - metric: queue_depth
 *         model: ./time-of-day.ts
 *         model_options: { fade: 0.99 }
 *         granularity: 5m
 *         lookback: 7d
 */
import { BaseModel, type Matrix, type PredictionResult, type TrainingResult } from "sentinel-mlops";

const HOURS = 24;

function cell(X: Matrix, row: number, column: string): number {
  return X.data[row * X.columns.length + X.columns.indexOf(column)];
}

/** The local hour, from 0 to 23, some seconds after the time of a row. */
function hourOf(X: Matrix, row: number, secondsLater = 0): number {
  const turns = 1 + Math.atan2(cell(X, row, "day_sin"), cell(X, row, "day_cos")) / (2 * Math.PI);
  return Math.floor((Math.round(turns * 86_400) + secondsLater) / 3600) % HOURS;
}

/** The median of each hour. An hour without samples gets NaN. */
function hourlyMedians(X: Matrix, y: Float64Array): Float64Array {
  const hours = Array.from({ length: HOURS }, (): number[] => []);
  for (let row = 0; row < X.rows; row++) hours[hourOf(X, row)].push(y[row]);
  return Float64Array.from(hours, (samples) => samples.sort((a, b) => a - b)[samples.length >> 1]);
}

export default class TimeOfDay extends BaseModel {
  #usual: Float64Array = new Float64Array(HOURS).fill(Number.NaN);

  fit(X: Matrix, y: Float64Array): TrainingResult {
    this.#usual = hourlyMedians(X, y);
    return { samples: X.rows };
  }

  /** Moves each hour halfway to what the new rows say. */
  partialFit(X: Matrix, y: Float64Array): TrainingResult {
    hourlyMedians(X, y).forEach((median, hour) => {
      if (Number.isNaN(this.#usual[hour])) this.#usual[hour] = median;
      else if (!Number.isNaN(median)) this.#usual[hour] += (median - this.#usual[hour]) / 2;
    });
    return { samples: X.rows };
  }

  /** It gives no bounds, so Sentinel makes them from its past errors. */
  predict(X: Matrix): PredictionResult {
    const { granularitySeconds, horizonSteps, options } = this.context;
    const fade = Number(options.fade ?? 0.98);
    const newest = cell(X, 0, "lag_1");
    // The row's time is that of the first step to forecast, so the newest sample is one step before it.
    const usualAt = (lead: number): number => this.#usual[hourOf(X, 0, (lead - 1) * granularitySeconds)];
    const values = Array.from({ length: horizonSteps }, (_, i) => {
      const value = usualAt(i + 1) + (newest - usualAt(0)) * fade ** (i + 1);
      return Number.isNaN(value) ? newest : value;
    });
    return { values };
  }

  save(): Uint8Array {
    return new Uint8Array(this.#usual.buffer);
  }

  load(bytes: Uint8Array): void {
    this.#usual = new Float64Array(bytes.slice().buffer);
  }
}
