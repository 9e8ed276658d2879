import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { ROOT, tempDir } from "../support/processes.ts";
import { startPrometheus } from "../support/prometheus.ts";

export const deployPath = (path) => join(ROOT, "deploy", path);
export const shipped = (path) => parse(readFileSync(deployPath(path), "utf8"));

/** Repeatable noise in [-1, 1]. */
export const noise = (i) => (Math.sin(i * 12.9898) * 43758.5453) % 1;

/** Prometheus with the shipped config and rules, every wait cut to a second or two. `targets` maps jobs to ports. */
export function startShippedPrometheus({ sentinelPort, history, targets = {} }) {
  const dir = tempDir();
  const rules = shipped("prometheus/alerts.yml");
  for (const rule of rules.groups.flatMap((group) => group.rules)) if (rule.for) rule.for = "2s";
  writeFileSync(join(dir, "alerts.yml"), JSON.stringify(rules));
  const text = readFileSync(deployPath("prometheus/prometheus.yml"), "utf8");
  const config = parse(text.replaceAll("localhost:8080", `127.0.0.1:${sentinelPort}`));
  config.global = { scrape_interval: "1s", evaluation_interval: "1s" };
  for (const [job_name, port] of Object.entries(targets)) {
    config.scrape_configs.push({ job_name, static_configs: [{ targets: [`127.0.0.1:${port}`] }] });
  }
  return startPrometheus({ history, config, dir });
}

export async function alertsOf(prometheus) {
  return (await (await fetch(`${prometheus.url}/api/v1/alerts`)).json()).data.alerts;
}
