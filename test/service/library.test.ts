import { expect, test } from "bun:test";
import { Sentinel } from "../../src/index.ts";
import { fakePrometheus } from "../support/fake-prometheus.ts";
import { tempDir, until } from "../support/processes.ts";
import { QUICK } from "../support/quick-service.ts";

const upstream = fakePrometheus(() => ["200", "500"].map((code) => ({ labels: { code }, value: () => 7 })));
const config = () => ({ prometheus_url: upstream.url, emitter_port: 0, artifact_store: tempDir(), watches: [QUICK] });

test("the library checks a pick as the routes do", async () => {
  const sentinel = new Sentinel(config());
  const active = () =>
    sentinel
      .status()
      .watches[0].series.map((series) => series.active_version)
      .join();
  await sentinel.start();
  try {
    await until("v1", () => active() === "v1,v1");
    await sentinel.retrain();
    await until("v2", () => active() === "v2,v2");
    for (const [pick, cause] of [
      [{ label: { code: "500" } }, "unknown key label"],
      ["other", "expected an object"],
    ]) {
      await expect(sentinel.rollback(pick as never)).rejects.toMatchObject({
        status: 400,
        message: expect.stringContaining(cause as string),
      });
    }
    await sentinel.rollback({ labels: { code: 500 } } as never);
    expect(active()).toBe("v2,v1");
  } finally {
    await sentinel.stop();
  }
});
