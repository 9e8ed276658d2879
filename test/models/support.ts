import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { createModel } from "../../src/models/create.ts";
import { ROOT } from "../support/processes.ts";

/** A Monday at midnight, UTC, in Unix seconds. */
export const MONDAY = Date.UTC(2026, 0, 5) / 1000;
export const EXAMPLE = {
  kind: "module",
  name: "time-of-day",
  url: pathToFileURL(join(ROOT, "examples/time-of-day.ts")).href,
};

export const builtIn = (name) => ({ kind: "built-in", name });
export const ofClass = (modelClass) => ({ kind: "class", name: modelClass.name, modelClass });
export const series = (count, value) => Float64Array.from({ length: count }, (_, i) => value(i));

/** Seeded standard normal numbers. */
export function normal(seed) {
  let state = seed * 7919 + 1;
  const uniform = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

/** A model at the seam, with short ways to drive it. Every history starts on MONDAY. */
export async function open(choice, overrides = {}) {
  const setup = {
    stepSeconds: 60,
    horizonSteps: 5,
    lookbackSteps: 360,
    confidence: 0.95,
    timezone: "UTC",
    options: {},
    ...overrides,
  };
  const model = await createModel(choice, setup);
  const horizon = setup.horizonSteps;
  const history = (values) => ({ values, end: Math.floor(MONDAY / setup.stepSeconds) + values.length - 1 });
  const train = (values, policy = "retrain", active = undefined) => model.train(history(values), policy, active);
  const load = (snapshot, values, fitted = undefined) => model.load(snapshot, history(values), fitted);
  function read(predictor) {
    const out = new Float64Array(3 * horizon);
    predictor.forecast(out);
    const [values, lower, upper] = [0, 1, 2].map((run) => [...out.subarray(run * horizon, (run + 1) * horizon)]);
    return { values, lower, upper };
  }
  function forecast(values, snapshot = train(values).snapshot) {
    const predictor = load(snapshot, values);
    const result = read(predictor);
    predictor.free();
    return result;
  }
  return { model, train, load, read, forecast };
}

/** The largest distance between a list and another list, or one number. NaN if anything is not a number. */
export function distance(values, expected) {
  return Math.max(...Array.from(values, (value, i) => Math.abs(value - (expected[i] ?? expected))));
}

/** The parameters in the snapshot of a linear, holt, arima or sgd model, as a view. */
export const parametersOf = (snapshot) => new Float64Array(snapshot.buffer, 152);
