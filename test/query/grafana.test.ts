/** The built service as Grafana and promtool meet it, beside a real Prometheus that scrapes it. */
import { beforeAll, describe, expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { parseDuration } from "../../src/runtime/duration.ts";
import { freePort, lacks, ROOT, run, until } from "../support/processes.ts";
import { startPrometheus } from "../support/prometheus.ts";
import { startSentinel } from "../support/service.ts";
import { clientOf } from "./api.ts";
import { openDashboard, rangeQuery } from "./grafana.ts";

const shipped = (path) => readFileSync(join(ROOT, "deploy/grafana", path), "utf8");
const DASHBOARD = JSON.parse(shipped("dashboards/forecast.json"));
const TOKEN = "for-grafana";
const now = () => Math.floor(Date.now() / 1000);
const minute = (offset) => (Math.floor(now() / 60) + offset) * 60;
const dashboardRange = () => ({
  start: now() - parseDuration(DASHBOARD.time.from.replace("now-", "")),
  end: now() + parseDuration(DASHBOARD.time.to.replace("now+", "")),
});

const gauge = (instance, level) => ({
  name: "depth",
  labels: { instance, job: "api" },
  step: 15,
  count: 480,
  value: (i) => level + Math.sin(i),
});
const HISTORY = [
  gauge("a.example:80", 10),
  gauge("b.example:80", 30),
  { name: "hits_total", labels: { job: "api" }, step: 15, count: 480, value: (i) => 60 * i },
];
const WATCHES = [
  { metric: "depth", horizon: "30m" },
  { name: "hit_rate", query: "sum(rate(hits_total[20m])) # all jobs", horizon: "30m" },
  { metric: "sentinel_build_info", name: "quick", granularity: "1s", horizon: "5s", min_history: "2s", model: "holt" },
];

describe.skipIf(lacks("prometheus") || lacks("promtool"))("a data source", () => {
  let prometheus;
  let config;
  let sentinel;
  let api;
  beforeAll(async () => {
    const port = freePort();
    const scrape = {
      job_name: "sentinel",
      scrape_interval: "1s",
      honor_labels: true,
      authorization: { credentials: TOKEN },
      static_configs: [{ targets: [`127.0.0.1:${port}`] }],
    };
    prometheus = await startPrometheus({ history: HISTORY, config: { scrape_configs: [scrape] } });
    config = { prometheus_url: prometheus.url, read_token: TOKEN, watches: WATCHES };
    sentinel = await startSentinel(config, { port });
    await sentinel.forecasting();
    await until("a scrape of the forecasts", async () => (await prometheus.query("depth_sentinel_predicted")).length);
    const env = { SENTINEL_URL: sentinel.url, SENTINEL_TOKEN: TOKEN };
    const provisioned = shipped("provisioning/datasources/sentinel.yaml").replace(/\$(\w+)/g, (_, name) => env[name]);
    const [{ url, jsonData, secureJsonData }] = parse(provisioned).datasources;
    api = clientOf(url, { [jsonData.httpHeaderName1]: secureJsonData.httpHeaderValue1, "x-grafana-org-id": "1" });
  });

  async function saveAndTest() {
    expect(await api.instant("1+1", { time: 4 })).toMatchObject({
      code: 200,
      text: '{"status":"success","data":{"resultType":"scalar","result":[4,"2"]}}',
    });
    for (const reply of [await api.get("status/buildinfo"), await api.post("status/buildinfo")]) {
      expect(reply).toMatchObject({ code: 200, data: { version: expect.stringMatching(/^\d+\.\d+\.\d+$/) } });
      expect(reply.data).not.toHaveProperty("features");
    }
    expect((await api.get("rules")).data).toEqual({ groups: [] });
    expect((await api.post("query_exemplars", { query: "test", start: Date.now(), end: Date.now() })).data).toEqual([]);
  }

  test("passes Save & test, with the token alone", async () => {
    await saveAndTest();
    expect((await clientOf(sentinel.url).instant("1+1")).code).toBe(401);
  });

  test("completes the names of both", async () => {
    const params = { ...dashboardRange(), limit: 1000 };
    const typed = await api.get("label/__name__/values", { ...params, "match[]": '{__name__=~".*depth.*"}' });
    expect(typed.data).toEqual([...new Set(typed.data)].sort());
    const both = expect.arrayContaining(["depth", "depth_sentinel_predicted_max", "depth_sentinel_predicted_lower"]);
    expect(typed.data).toEqual(both);
    expect(typed.data).not.toContain("hit_rate_sentinel_predicted");
    expect((await api.get("label/__name__/values", params)).data).toEqual(both);
    expect((await api.post("labels", params)).data).toEqual(expect.arrayContaining(["sentinel_step", "version"]));
    expect((await api.get("label/sentinel_step/values")).data).toEqual(expect.arrayContaining(["1", "timeline"]));
    const series = await api.post("series", { ...params, "match[]": '{__name__!=""}' });
    expect(series.data.map((labels) => labels.__name__)).toEqual(both);
    const { data } = await api.get("metadata", { limit: 1000 });
    const entry = [{ type: "gauge", help: expect.any(String), unit: "" }];
    expect(data).toMatchObject({ depth_sentinel_predicted_upper: entry, sentinel_build_info: entry });
  });

  test("a numbered step comes from Prometheus, and the timeline from Sentinel", async () => {
    const ask = async (matcher) =>
      (await api.instant(`depth_sentinel_predicted{instance="a.example:80"${matcher}}`)).data.result;
    expect(await ask(', sentinel_step="2"')).toMatchObject([{ metric: { sentinel_version: "v1" } }]);
    expect(await ask("")).toMatchObject([{ metric: { sentinel_step: "timeline" } }]);
  });

  test.each([
    [{}, 20, 2],
    [{ metric: "depth", label: "instance", value: ["b.example:80"] }, 30, 1],
    [{ metric: "depth", label: "instance", value: ["a.example:80", "b.example:80"] }, 20, 2],
    [{ metric: "hit_rate" }, 4, 1],
  ])("draws the dashboard for %j", async (picks, level, lines) => {
    const { options, panels } = await openDashboard(api, DASHBOARD, dashboardRange(), picks);
    expect(options.metric).toEqual(["depth", "hit_rate", "quick"]);
    expect(options.label.filter((label) => /^(__|sentinel_)/.test(label))).toEqual([]);
    const [actual, forecast, lower, upper] = ["A", "B", "C", "D"].map((ref) => panels[0][ref][0].points);
    expect(Math.abs(actual.get(minute(-10)) - level)).toBeLessThan(1.5);
    expect(Math.max(...actual.keys())).toBeWithin(now() - 90, now() + 75);
    const ahead = minute(20);
    expect(Math.abs(forecast.get(ahead) - level)).toBeLessThan(2);
    expect(lower.get(ahead)).toBeLessThanOrEqual(forecast.get(ahead));
    expect(upper.get(ahead)).toBeGreaterThanOrEqual(forecast.get(ahead));
    expect(forecast.has(minute(32))).toBe(false);
    expect([panels[1].A.length, panels[1].B.length]).toEqual([lines, lines]);
  });

  test("promtool is a client", async () => {
    const promtool = async (command, ...args) => {
      const header = command === "range" ? [`--header=Authorization=Bearer ${TOKEN}`] : [];
      const url = command === "range" ? sentinel.url : open.url;
      return run(["promtool", "query", command, ...header, url, ...args]);
    };
    // Only its range command can send a token.
    const open = await startSentinel({ ...config, read_token: undefined, watches: [WATCHES[0]] });
    await open.forecasting();
    const line = 'depth_sentinel_predicted{instance="b.example:80"}';
    const start = minute(1);
    const end = start + 540;
    const future = await promtool("instant", `--time=${end}`, `count(${line})`);
    expect(future.stdout).toBe(`{} => 1 @[${end}]\n`);
    const range = await promtool("range", `--start=${start}`, `--end=${end}`, "--step=1m", line);
    expect(range.stdout.match(/^[23]\d\S* @\[\d+\]$/gm)).toHaveLength(10);
    expect((await promtool("instant", "count(depth)")).stdout).toStartWith("{} => 2 @");
    expect((await promtool("series", `--match=${line}`)).stdout).toContain('sentinel_step="timeline"');
    expect((await promtool("labels", "sentinel_step")).stdout).toContain("timeline");
    const refused = await promtool("instant", `abs(${line})`);
    expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining("abs()") });
    await open.stop();
  });

  test("the timeline survives a restart", async () => {
    const since = now() - 60;
    const past = async (end) =>
      (await api.range("quick_sentinel_predicted_upper", since, end, 1)).data.result[0].values;
    await until("some past", async () => (await past(now())).length >= 4);
    const end = now();
    const before = await past(end);
    await sentinel.stop();
    sentinel = await startSentinel(config, { dir: sentinel.dir, port: sentinel.port });
    await sentinel.forecasting();
    expect(await past(end)).toEqual(before);
  });

  test("while Prometheus is down, Save & test, forecasts and their names still work", async () => {
    await prometheus.stop("SIGKILL");
    await saveAndTest();
    const lines = await rangeQuery(api, "depth_sentinel_predicted", dashboardRange(), 15);
    expect(lines.map(({ points }) => points.has(minute(20)))).toEqual([true, true]);
    expect(await api.get("label/__name__/values")).toMatchObject({
      data: expect.arrayContaining(["depth_sentinel_predicted"]),
      warnings: [expect.stringContaining("Prometheus")],
    });
    expect(await api.instant("depth")).toMatchObject({ code: 503, errorType: "unavailable" });
  });
});
