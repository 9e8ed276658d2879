import { builtIn, MONDAY, open } from "../models/support.ts";
import { DAY, HOUR } from "./disks.ts";

/** Where a scene ends unless it says otherwise. */
export const NOW = MONDAY + 14 * HOUR;

export interface Scene {
  /** NaN is a gap. `clean` is the same without noise and faults: what the forecast is held to. */
  value: (time: number) => number;
  clean?: (time: number) => number;
  step: number;
  /** Seconds of history up to `now`, and of forecast after it. */
  past: number;
  ahead: number;
  now?: number;
  timezone?: string;
}

export interface Outcome {
  summary: string;
  widths: number[];
  /** The largest distance from the clean course, and the share of that course inside the band. */
  worst: number;
  inside: number;
}

export const wave = (time: number, period = DAY): number => Math.sin((2 * Math.PI * time) / period);
export const officeHours = (time: number): number => {
  const hour = (time % DAY) / HOUR;
  return ((time - MONDAY) / DAY + 7000) % 7 < 5 && hour >= 9 && hour < 17 ? 100 : 10;
};

/** Trains `auto` on a scene's past and forecasts its future. */
export async function play(scene: Scene): Promise<Outcome> {
  const { value, clean = value, step, past, ahead, now = NOW, timezone = "UTC" } = scene;
  const [count, horizonSteps] = [Math.round(past / step), Math.round(ahead / step)];
  const { model, read } = await open(builtIn("auto"), {
    stepSeconds: step,
    horizonSteps,
    lookbackSteps: count,
    timezone,
  });
  const end = Math.floor(now / step);
  const all = Float64Array.from({ length: count }, (_, i) => value((end - count + 1 + i) * step));
  const history = { values: all.subarray(all.findIndex(Number.isFinite)), end };
  const { snapshot, summary } = model.train(history, "retrain");
  const predictor = model.load(snapshot, history);
  const { values, lower, upper } = read(predictor);
  predictor.free();
  model.free();
  const truth = values.map((_, i) => clean((end + 1 + i) * step));
  const misses = values.map((forecast, i) => Math.abs(forecast - truth[i]));
  return {
    summary,
    widths: upper.map((bound, i) => bound - lower[i]),
    worst: Math.max(...misses),
    inside: truth.filter((actual, i) => lower[i] <= actual && actual <= upper[i]).length / horizonSteps,
  };
}
