import { expect, test } from "bun:test";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { tempDir, until } from "../support/processes.ts";
import { firstSeries, QUICK, quickService } from "../support/quick-service.ts";
import { BUNDLE } from "../support/service.ts";

/** Forecasts the last value. For the series at 7, it misbehaves as the file `mode` beside it says. */
const MODEL = `
import { readFileSync } from "node:fs";
import { isMainThread } from "node:worker_threads";
import { BaseModel } from ${JSON.stringify(BUNDLE)};
export default class extends BaseModel {
  last = 0;
  mode() { return this.last === 7 ? readFileSync(new URL("mode", import.meta.url), "utf8") : ""; }
  fit(X, y) {
    this.last = y.at(-1);
    if (isMainThread || this.mode() === "throw") throw new Error("it broke");
    if (this.mode() === "exit") process.exit(3);
    while (this.mode() === "hang in fit");
    return { samples: y.length };
  }
  partialFit(X, y) { return this.fit(X, y); }
  predict() {
    if (this.mode() === "hang in predict") for (;;);
    return { values: Array(this.mode() === "short" ? 1 : 3).fill(this.mode() === "nan" ? NaN : this.last) };
  }
  save() { return Uint8Array.of(this.last); }
  load(bytes) { this.last = bytes[0]; }
}`;

test.concurrent.each([
  ["throw", true, /it broke/],
  ["nan", true, /NaN|finite/],
  ["short", true, /3/],
  ["exit", true, /worker died/],
  ["hang in fit", true, /hung/],
  ["hang in predict", false, /hung/],
])(
  "a user's model told to %s keeps its last good version, and the rest go on",
  async (mode, retrain, reason) => {
    const dir = tempDir();
    writeFileSync(join(dir, "model.js"), MODEL);
    writeFileSync(join(dir, "mode"), "");
    const { service } = await quickService(
      {
        watches: [
          { ...QUICK, model: "./model.js" },
          { ...QUICK, name: "other" },
        ],
      },
      { dir },
    );
    writeFileSync(join(dir, "mode"), mode);
    if (retrain) await service.post("/control/retrain", { watch: "m" });
    await until("the reason", async () => (await firstSeries(service)).reason);
    expect(await firstSeries(service)).toMatchObject({
      ready: true,
      active_version: "v1",
      reason: expect.stringMatching(reason),
    });
    expect((await service.metrics("m_sentinel_predicted"))[0]).toMatchObject({
      value: 7,
      labels: { sentinel_version: "v1" },
    });

    await service.post("/control/retrain", { watch: "other" });
    await until("the other series and watch", async () => {
      const [own, other] = (await service.status()).watches;
      return own.series[1].active_version === (retrain ? "v2" : "v1") && other.series[0].active_version === "v2";
    });
    writeFileSync(join(dir, "mode"), "");
    await until("recovery", async () => (await firstSeries(service)).reason === null);
    expect(await service.stop()).toBe(0);
  },
  120_000,
);
