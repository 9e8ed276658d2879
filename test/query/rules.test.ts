/** Who answers which query, and what is refused. */
import { beforeAll, describe, expect, test } from "bun:test";
import { fakePrometheus } from "../support/fake-prometheus.ts";
import { START, simulate } from "../support/simulation.ts";
import { serveApi } from "./api.ts";

const M = "m_sentinel_predicted";
let sim;
let api;
beforeAll(async () => {
  const series = ["api", "db"].map((job, i) => ({ labels: { job }, value: () => 10 * (i + 1) }));
  sim = await simulate({ metric: "m", model: "linear" }, series);
  // With forwarding off, a 403 marks each query that would go to Prometheus.
  api = serveApi(sim, { forwarding: false });
});

test.each([
  `${M}{sentinel_step="3"}`,
  `${M}{sentinel_step=~"1|2"}`,
  `${M}{sentinel_step!="timeline"}`,
  `rate(${M}{sentinel_step="1"}[5m]) - ${M}`,
  "up",
  "sum(up) + 1",
  "time()",
  '"text"',
  '{job="api"}',
  '{__name__=~"m.*"}',
  `${M}_max`,
  `{__name__=~".*_sentinel_predicted_max"}`,
  "m_sentinel_anomaly_score",
  `up{note="${M}"} # ${M}`,
  "WITH (x = up) x",
  `rollup(${M}{sentinel_step="1"})`,
  `deriv(${M}{sentinel_step="timeline"}[5m])`,
  `m - ignoring (sentinel_step, sentinel_horizon) ${M}{sentinel_step="timeline"}`,
])("%s is for Prometheus", async (query) => {
  expect(await api.instant(query)).toMatchObject({ code: 403, error: expect.stringContaining("forward_queries") });
});

test.each([
  [M, [10, 20]],
  [`{"${M}", "job"="db"}`, [20]],
  [`{__name__=~"${M}(_lower|_upper)?", job="db"}`, [20, 20, 20]],
  [`{__name__=~"${M}|${M}_upper", job="db"}`, [20, 20]],
  ['count({sentinel_step="timeline"})', [6]],
  [`${M}{sentinel_step=~".*"}`, [10, 20]],
  [`${M}{sentinel_step="other"}`, []],
  [`sum(${M} offset -2m) # total\n / 1m`, [0.5]],
  [`1 + ${M}{job="db"} offset -60 * 2`, [41]],
  [`-2 ^ 2 * max by ("job") (${M})`, [-40, -80]],
])("%s is answered", async (query, values) => {
  const { data } = await api.instant(query);
  expect(data.result.map(({ value }) => Number(value[1]))).toEqual(values.map((value) => expect.closeTo(value, 6)));
});

test.each([
  [`rate(${M}[5m])`, "rate()"],
  [`${M}[5m]`, "range selector"],
  [`${M}[5m:]`, "subquery"],
  [`${M} @ end()`, "@ modifier"],
  [`topk(1, ${M})`, "topk"],
  [`${M} > 3`, "operator >"],
  [`${M}_upper - ${M}_lower{sentinel_step="timeline"}`, "between two series"],
  [`m or ${M}`, "operator or"],
  [`{__name__=~"up|${M}"}`, "other metrics"],
  ['{__name__=~"m(_sentinel_predicted)?"}', "other metrics"],
])("%s gets a 422 that names %s", async (query, construct) => {
  const reply = await api.instant(query);
  expect(reply).toMatchObject({ code: 422, errorType: "execution", error: expect.stringContaining(construct) });
  expect(reply.error).toContain("remote read");
  expect(reply).not.toHaveProperty("data");
});

test("a name that no watch has is empty, with a warning", async () => {
  const other = serveApi(await simulate({ metric: "queue_depth" }, []));
  expect(await other.instant("queue_dept_sentinel_predicted")).toMatchObject({
    data: { result: [] },
    warnings: [expect.stringContaining('did you mean "queue_depth"')],
  });
});

test("the form and the URL are merged, and the form wins", async () => {
  const reply = await api.post("query?time=2026-01-05T01:10:00.5%2B01:00&query=7", { query: "1+1" });
  expect(reply.data).toEqual({ resultType: "scalar", result: [START + 0.5, "2"] });
});

test("limit truncates, with a warning", async () => {
  const warnings = ["results truncated due to limit"];
  expect(await api.instant(M, { limit: 1 })).toMatchObject({ data: { result: [{}] }, warnings });
  expect(await api.range(M, START, START, 1, { limit: 1 })).toMatchObject({ data: { result: [{}] }, warnings });
  expect(await api.get("label/job/values", { limit: 1 })).toMatchObject({ data: ["api"], warnings });
});

test("lists follow their selectors and their time range", async () => {
  const jobs = async (params) => (await api.get("label/job/values", params)).data;
  expect(await jobs({ "match[]": [`${M}{job="db"}`, 'up{job="api"}'] })).toEqual(["db"]);
  expect(await jobs({ start: START - 600, end: START })).toEqual(["api", "db"]);
  expect(await jobs({ start: START + 600 })).toEqual([]);
  expect((await api.post("series", { "match[]": [M, `${M}{job="db"}`] })).data).toHaveLength(2);
});

describe("refusals", () => {
  const range = { query: M, start: START, end: START + 60, step: 1 };
  test.each([
    ["no query", { query: "" }, "parse error"],
    ["bad syntax", { query: `sum(${M}` }, "1:25: parse error"],
    ["a bad regex", { query: `${M}{job=~"("}` }, "parsing regexp"],
    ["a bad escape", { query: `${M}{job=~"a\\.b"}` }, "written twice"],
    ["two names", { query: `${M}{__name__="m"}` }, "twice"],
    ["a bad time", { start: "2026-02-30T00:00:00Z" }, "valid timestamp"],
    ["a bad step", { step: "1 m" }, "valid duration"],
    ["a zero step", { step: 0 }, "zero or negative"],
    ["a range that runs backwards", { end: 0 }, "before start"],
    ["a negative limit", { limit: -1 }, "non-negative"],
    ["11,002 points", { end: START + 11_001 }, "11,000 points"],
    ["a long query", { query: `up{a="${"x".repeat(140_000)}"}` }, "too long"],
    ["deep brackets", { query: `${"(".repeat(129)}1${")".repeat(129)}` }, "128 brackets"],
    ["a long chain", { query: `${M}${"^1".repeat(257)}` }, "256 arithmetic operators"],
    ["a long regex", { query: `${M}{job=~"${"a.".repeat(3000)}"}` }, "too large"],
    ["a regex that unfolds", { query: `${M}{job=~"${"(ab){900}".repeat(2)}"}` }, "too large"],
  ])("%s is a 400", async (_, params, text) => {
    const reply = await api.post("query_range", { ...range, ...params });
    expect(reply).toMatchObject({ code: 400, errorType: "bad_data", error: expect.stringContaining(text) });
  });

  test.each([
    ["11,001 points", { end: START + 11_000 }],
    ["128 brackets", { query: `${"sum(".repeat(128)}${M}${")".repeat(128)}` }],
    ["256 operators", { query: `${M}${" * 1.00000".repeat(128)}${" ^ 1".repeat(128)}` }],
    ["a list of 5,000 hosts", { query: `${M}{job=~"(api${"|host-1\\\\.example:9100".repeat(5000)})"}` }],
  ])("%s is within the limits", async (_, params) => {
    expect((await api.post("query_range", { ...range, ...params })).data.result).not.toBeEmpty();
  });

  test("too many samples, too little time and too large a body", async () => {
    const series = Array.from({ length: 1600 }, (_, i) => ({ labels: { i: `${i}` }, value: () => i }));
    const large = serveApi(await simulate({ metric: "m", model: "linear", horizon: "10m" }, series));
    const ask = (query, params) => large.range(query, START, START + 110, 0.01, params);
    const refused = (text) => ({ code: 422, error: expect.stringContaining(text) });
    expect(await ask(M)).toMatchObject(refused("hold more than 5000000"));
    expect(await ask(`sum by (i) (${M})`)).toMatchObject(refused("hold more than 5000000"));
    expect(await ask('sum({sentinel_step="timeline"})')).toMatchObject(refused("read more than 50000000"));
    expect(await ask(`sum(${M})`, { timeout: "1ms" })).toMatchObject({ code: 503, errorType: "timeout" });
    expect(await large.instant("1", { pad: "x".repeat(1 << 20) })).toMatchObject({ code: 413 });
  });

  test.each([
    ["series", {}, "no match[]"],
    ["series", { "match[]": '{job=~".*"}' }, "non-empty matcher"],
    ["labels", { "match[]": `sum(${M})` }, "series selector"],
    ["labels", { "match[]": Array(101).fill(M) }, "100 selectors"],
    ["label/a-b/values", {}, "invalid label name"],
    ["read", { not: "snappy" }, "remote read request"],
  ])("%s refuses bad parameters (%#)", async (path, params, text) => {
    expect(await api.post(path, params)).toMatchObject({ code: 400, error: expect.stringContaining(text) });
  });
});

test("a list keeps Sentinel's part, and says so, when Prometheus refuses its own", async () => {
  const merged = serveApi(sim, { prometheus: fakePrometheus(() => []).url });
  expect(await merged.get("label/job/values")).toMatchObject({
    data: ["api", "db"],
    warnings: [expect.stringContaining("answered 404")],
  });
});
