import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { declarations, TYPES_FILE } from "../../scripts/types.ts";
import { lacks, ROOT, tempDir } from "../support/processes.ts";
import { startPrometheus } from "../support/prometheus.ts";
import { parseMetrics } from "../support/service.ts";
import { expectForecasts, expectMainJob, HISTORY, must, userModel } from "./support.ts";

const PROGRAM = `import { ExponentialSmoothingModel, Sentinel, type SentinelConfig, type WatchConfig } from "sentinel-mlops";
import OnWorkers from "./model.ts";

// @ts-expect-error: the types know the keys.
export const misspelt: WatchConfig = { metric: "a", horizn: "1h" };

const config: SentinelConfig = {
  prometheus_url: process.argv[2],
  emitter_port: 0,
  artifact_store: "library-store",
  watches: [
    { metric: "queue_depth", labels: { job: "api" }, model: ExponentialSmoothingModel },
    { metric: "queue_depth", name: "own", model: OnWorkers },
  ],
};
const sentinel = new Sentinel(config);
await sentinel.start();
for (let i = 0; i < 600 && !sentinel.status().watches.every((watch) => watch.ready); i++) await Bun.sleep(50);
console.log(await (await fetch(sentinel.url + "/metrics")).text());
await sentinel.stop();
`;

/** Stricter than the project's own, as those from `bun init` are. */
const COMPILER_OPTIONS = {
  lib: ["esnext"],
  target: "esnext",
  module: "preserve",
  types: ["bun"],
  typeRoots: [join(ROOT, "node_modules/@types")],
  allowImportingTsExtensions: true,
  noEmit: true,
  strict: true,
  skipLibCheck: true,
  noUncheckedIndexedAccess: true,
  noImplicitOverride: true,
};

const SOURCES = {
  async "a tarball"() {
    const tarball = join(tempDir(), "sentinel.tgz");
    await must([process.execPath, "pm", "pack", "--filename", tarball], { cwd: ROOT });
    return tarball;
  },
  /** A repository of the working tree, so that what is tested is what is about to be committed. */
  async "a git URL"() {
    const dir = tempDir();
    const files = (
      await must(["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"], { cwd: ROOT })
    ).split("\0");
    for (const file of files.filter((path) => path && existsSync(join(ROOT, path))))
      cpSync(join(ROOT, file), join(dir, file));
    const git = ["git", "-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"];
    for (const args of [["init"], ["add", "."], ["commit", "-m", "test"]]) await must([...git, ...args], { cwd: dir });
    return `git+file://${dir}`;
  },
};

test("the committed types are fresh; if not, run `bun run types`", async () => {
  expect(readFileSync(TYPES_FILE, "utf8")).toBe(await declarations());
});

describe.skipIf(lacks("prometheus") || lacks("git"))("the package", () => {
  let prometheus;
  beforeAll(async () => {
    prometheus = await startPrometheus({ history: HISTORY });
  });
  afterAll(() => prometheus.stop());

  describe.each(Object.keys(SOURCES))("installed from %s", (source) => {
    let dir;
    beforeAll(async () => {
      dir = tempDir();
      writeFileSync(join(dir, "package.json"), JSON.stringify({ name: "consumer", type: "module" }));
      writeFileSync(join(dir, "tsconfig.json"), JSON.stringify({ compilerOptions: COMPILER_OPTIONS }));
      writeFileSync(join(dir, "model.ts"), userModel("sentinel-mlops"));
      writeFileSync(join(dir, "program.ts"), PROGRAM);
      await must([process.execPath, "add", await SOURCES[source]()], { cwd: dir });
    });

    test("has a command that does the main job", () =>
      expectMainJob(prometheus, { dir, command: [join(dir, "node_modules/.bin/sentinel")] }));

    test("has a library that does too, and lets its program end", async () => {
      expectForecasts(parseMetrics(await must([process.execPath, "program.ts", prometheus.url], { cwd: dir })));
    });

    test("has types that pass a strict tsc", async () => {
      expect(await must([join(ROOT, "node_modules/.bin/tsc"), "-p", dir])).toBe("");
    });
  });
});
