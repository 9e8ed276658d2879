import { expect } from "bun:test";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT, run } from "../support/processes.ts";
import { startSentinel } from "../support/service.ts";

/** A constant, so that any model's forecast is known. */
export const HISTORY = [{ name: "queue_depth", labels: { job: "api" }, step: 60, count: 90, value: () => 7 }];

/** Forecasts 42 if it was trained and is asked on worker threads, and -1 otherwise. */
export const userModel = (from) => `import { isMainThread } from "node:worker_threads";
import { BaseModel, type Matrix, type PredictionResult, type TrainingResult } from "${from}";

export default class OnWorkers extends BaseModel {
  static url: string = import.meta.url;
  #trainedOnWorker = false;

  fit(X: Matrix): TrainingResult {
    this.#trainedOnWorker = !isMainThread;
    return { samples: X.rows };
  }
  partialFit(X: Matrix): TrainingResult {
    return this.fit(X);
  }
  predict(): PredictionResult {
    return { values: Array(this.context.horizonSteps).fill(this.#trainedOnWorker && !isMainThread ? 42 : -1) };
  }
  save(): Uint8Array {
    return Uint8Array.of(Number(this.#trainedOnWorker));
  }
  load(bytes: Uint8Array): void {
    this.#trainedOnWorker = bytes[0] === 1;
  }
}
`;

export const WATCHES = [
  { metric: "queue_depth", emit_steps: "last" },
  { metric: "queue_depth", emit_steps: "last", name: "own", model: "./model.ts" },
];

export function expectForecasts(samples) {
  const forecasts = samples.filter(({ name }) => name.endsWith("_sentinel_predicted"));
  expect(Object.fromEntries(forecasts.map(({ name, value }) => [name, value]))).toEqual({
    queue_depth_sentinel_predicted: expect.closeTo(7, 6),
    own_sentinel_predicted: 42,
  });
}

/** Runs `command serve` in `dir`: a built-in model and a user's, the web page, and a clean stop. */
export async function expectMainJob(prometheus, { dir, library = "sentinel-mlops", ...options }) {
  writeFileSync(join(dir, "model.ts"), userModel(library));
  const env = { SENTINEL_PROMETHEUS_URL: prometheus.url };
  const service = await startSentinel({ watches: WATCHES }, { dir, env, ...options });
  await service.forecasting();
  expectForecasts(await service.metrics());
  expect(await (await service.get("/")).text()).toContain('<script type="module">');
  expect(await service.stop()).toBe(0);
  expect(service.output()).not.toMatch(/level=(warn|error)/);
}

/** The output of a command that must succeed. */
export async function must(command, options) {
  const { code, stdout, stderr } = await run(command, options);
  if (code !== 0) throw new Error(`${command.join(" ")} exited with ${code}:\n${stdout}${stderr}`);
  return stdout;
}

/** The shell line of docs/deployment.md that starts so. */
export function documented(start) {
  const lines = readFileSync(join(ROOT, "docs/deployment.md"), "utf8")
    .replace(/\\\n\s*/g, "")
    .split("\n");
  const line = lines.find((text) => text.startsWith(start));
  if (!line) throw new Error(`docs/deployment.md has no line that starts with "${start}"`);
  return line;
}
