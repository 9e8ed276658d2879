import { nearest } from "../runtime/nearest.ts";
import type { BuiltInName } from "./model.ts";

interface Range {
  min: number;
  max: number;
  whole?: boolean;
}

/** Each model's options, in the order in which its kernel takes them. */
const OPTIONS: Record<BuiltInName, Record<string, Range>> = {
  auto: {},
  linear: { window: { min: 2, max: 1e9, whole: true } },
  holt: { alpha: { min: 0.0001, max: 1 }, beta: { min: 0, max: 1 }, phi: { min: 0, max: 1 } },
  arima: {
    p: { min: 0, max: 48, whole: true },
    d: { min: 0, max: 3, whole: true },
    q: { min: 0, max: 48, whole: true },
  },
  sgd: {
    learning_rate: { min: 0.000001, max: 1 },
    epochs: { min: 1, max: 1000, whole: true },
    l2: { min: 0, max: 100 },
  },
};

function problemWith(name: BuiltInName, key: string, value: unknown): string | undefined {
  const known = Object.keys(OPTIONS[name]);
  if (known.length === 0) return `the ${name} model takes no options`;
  if (!known.includes(key)) {
    const [meant] = nearest(key, known, 1);
    return `the ${name} model takes only ${known.join(", ")}${meant ? `; did you mean "${meant}"?` : ""}`;
  }
  const { min, max, whole } = OPTIONS[name][key];
  if (value === undefined) return undefined;
  if (typeof value === "number" && value >= min && value <= max && (!whole || Number.isInteger(value)))
    return undefined;
  return `must be a ${whole ? "whole number" : "number"} from ${min} to ${max}`;
}

/** What is wrong with a built-in model's `model_options`. A message does not repeat its key. */
export function checkModelOptions(
  name: BuiltInName,
  options: Record<string, unknown>,
): { key: string; message: string }[] {
  return Object.entries(options).flatMap(([key, value]) => {
    const message = problemWith(name, key, value);
    return message ? [{ key, message }] : [];
  });
}

/** Checked options as a kernel takes them: in order, with NaN for one that is left to the model. */
export function optionValues(name: BuiltInName, options: Record<string, unknown>): number[] {
  return Object.keys(OPTIONS[name]).map((key) => (options[key] as number | undefined) ?? Number.NaN);
}
