/** Every later release must pass this test unchanged, so it uses the public routes alone. */
import { afterAll, beforeAll, expect, test } from "bun:test";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { tempDir } from "../support/processes.ts";
import { startSentinel } from "../support/service.ts";
import { MODELS, truth, upstream, WATCHES } from "./fixtures/format-1/setting.ts";
import stored from "./fixtures/format-1/stored.json";

let service;
const json = async (path) => (await service.get(path)).json();

beforeAll(async () => {
  const dir = tempDir();
  cpSync(join(import.meta.dirname, "fixtures/format-1/sentinel.db"), join(dir, "sentinel_artifacts/sentinel.db"));
  service = await startSentinel({ prometheus_url: upstream().url, watches: WATCHES }, { dir });
  await service.forecasting();
});
afterAll(() => service?.stop());

test("its timeline is whole", async () => {
  expect(stored.timeline).toHaveLength(2);
  expect((await json(stored.timelinePath)).data.result).toEqual(stored.timeline);
});

test.each(MODELS)("%s has its versions and its hold, and each version forecasts", async (watch) => {
  expect((await json(`/control/versions?watch=${watch}`)).series).toMatchObject(stored.versions[watch]);
  expect((await json(`/control/status?watch=${watch}`)).watches[0].series).toMatchObject([
    { ready: true, reason: null, active_version: "v2", held: false },
    { ready: true, reason: null, active_version: "v1", held: true },
  ]);
  for (const version of ["v1", "v2"]) {
    expect((await service.post("/control/rollback", { watch, version })).status).toBe(200);
    const forecasts = await service.metrics(`${watch}_sentinel_predicted`);
    expect(forecasts).toHaveLength(6);
    for (const { labels, value } of forecasts) {
      expect(labels.sentinel_version).toBe(version);
      expect(Math.abs(value - truth(Date.now() / 1000))).toBeLessThan(8);
    }
  }
  expect(service.output()).not.toContain("level=error");
});
