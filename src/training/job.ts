/** The work that a model does on a batch of series. It is the same on a worker and on the main thread. */
import { createModel } from "../models/create.ts";
import type { Model, ModelChoice, ModelSetup, Trained } from "../models/model.ts";
import { messageOf } from "../runtime/errors.ts";
import { readHistory, type Window } from "../series/history.ts";
import type { RingAddress } from "../series/ring.ts";

export type Policy = "retrain" | "finetune";

interface Item {
  ring: RingAddress;
  /** The last grid index that the model may see. */
  end: number;
}
export interface TrainItem extends Item {
  policy: Policy;
  active?: Uint8Array;
}
export interface ForecastItem extends Item {
  snapshot: Uint8Array;
  withFitted: boolean;
}
export interface Forecasted {
  forecast: Float64Array;
  fitted?: Float64Array;
}
export interface Failed {
  error: string;
}

interface JobOf<Kind, T> {
  kind: Kind;
  choice: ModelChoice;
  setup: ModelSetup;
  window: Window;
  items: T[];
}
export type TrainJob = JobOf<"train", TrainItem>;
export type ForecastJob = JobOf<"forecast", ForecastItem>;
export type Job = TrainJob | ForecastJob;
export type Outcome<J extends Job = Job> = (J extends TrainJob ? Trained : Forecasted) | Failed;

function train(model: Model, { window }: TrainJob, { ring, end, policy, active }: TrainItem): Trained {
  const trained = model.train(readHistory(ring, window, end, 2), policy, active);
  if (!Number.isFinite(trained.mae)) throw new Error("the holdout error is not finite");
  return trained;
}

function forecast(model: Model, { window, setup }: ForecastJob, item: ForecastItem): Forecasted {
  const history = readHistory(item.ring, window, item.end, 1);
  const fitted = item.withFitted ? new Float64Array(history.values.length) : undefined;
  const predictor = model.load(item.snapshot, history, fitted);
  try {
    const values = new Float64Array(3 * setup.horizonSteps);
    predictor.forecast(values);
    return { forecast: values, fitted };
  } finally {
    predictor.free();
  }
}

/** Gives one outcome for each item and never rejects. `starting` is told of each item before it runs. */
export async function runJob<J extends Job>(job: J, starting?: (item: number) => void): Promise<Outcome<J>[]> {
  let model: Model;
  try {
    model = await createModel(job.choice, job.setup);
  } catch (error) {
    return job.items.map(() => ({ error: messageOf(error) }));
  }
  const outcomes = job.items.map((_, i): Outcome => {
    starting?.(i);
    try {
      return job.kind === "train" ? train(model, job, job.items[i]) : forecast(model, job, job.items[i]);
    } catch (error) {
      return { error: messageOf(error) };
    }
  });
  model.free();
  return outcomes as Outcome<J>[];
}
