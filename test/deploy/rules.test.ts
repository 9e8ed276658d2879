import { describe, expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { lacks, ROOT, run } from "../support/processes.ts";
import { deployPath, shipped } from "./shipped.ts";

describe.skipIf(lacks("promtool"))("promtool", () => {
  test.each([
    ["check", "config", "prometheus.yml"],
    ["test", "rules", "alerts.test.yml"],
  ])("%s %s passes", async (verb, kind, file) => {
    const { code, stdout, stderr } = await run(["promtool", verb, kind, deployPath(`prometheus/${file}`)]);
    expect(stdout + stderr).toContain("SUCCESS");
    expect(code).toBe(0);
  });
});

test("every alert is tested and documented", () => {
  const alerts = shipped("prometheus/alerts.yml").groups.flatMap(({ rules }) => rules.map(({ alert }) => alert));
  for (const file of ["deploy/prometheus/alerts.test.yml", "docs/alerts.md"]) {
    const text = readFileSync(join(ROOT, file), "utf8");
    expect(alerts.filter((alert) => !text.includes(alert))).toEqual([]);
  }
});
