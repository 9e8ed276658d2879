import { expect, test } from "bun:test";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Sentinel } from "../../src/index.ts";
import { fakePrometheus } from "../support/fake-prometheus.ts";
import { run, tempDir, until } from "../support/processes.ts";
import { QUICK } from "../support/quick-service.ts";
import { BUNDLE } from "../support/service.ts";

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

/** Runs a program, in a folder of its own, that has `Sentinel`, `ARIMAModel`, `config` and `until(probe)`. */
function runProgram(command, body) {
  const dir = tempDir();
  const head = `import { ARIMAModel, Sentinel } from ${JSON.stringify(BUNDLE)};
    const config = ${JSON.stringify(config())};
    const until = async (probe) => { while (!probe()) await new Promise((go) => setTimeout(go, 20)); };`;
  writeFileSync(join(dir, "program.mjs"), head + body);
  return run([...command, "program.mjs"], { cwd: dir });
}

test("a model whose module starts Sentinel is told what to change", async () => {
  const { stdout } = await runProgram(
    [process.execPath],
    `export class Mine extends ARIMAModel { static url = import.meta.url; }
    const sentinel = new Sentinel({ ...config, watches: [{ ...config.watches[0], model: Mine }] });
    await sentinel.start();
    await until(() => sentinel.status().watches[0].reason?.includes("failed"));
    console.log(sentinel.status().watches[0].reason);
    await sentinel.stop();`,
  );
  expect(stdout).toContain("a file of its own");
});
