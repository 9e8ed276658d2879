/** Sentinel's own answers beside those of a real Prometheus that remote-reads the same timeline. */
import { beforeAll, describe, expect, test } from "bun:test";
import * as fc from "fast-check";
import { lacks } from "../support/processes.ts";
import { startPrometheus } from "../support/prometheus.ts";
import { noise, START, simulate } from "../support/simulation.ts";
import { clientOf, remoteReadOf, serveApi, toNumber } from "./api.ts";

const RUNS = Number(process.env.DIFFERENTIAL_RUNS ?? 500);
const SEED = Number(process.env.DIFFERENTIAL_SEED ?? 20260105);
const HOUR = 3600;
/** The simulation stops off every grid, and ahead of the real clock: all of it is Prometheus's future. */
const BEGIN = START + 3650 * 86400;
const NOW = BEGIN + 2 * HOUR + 7.25;

const watch = (metric, granularity, horizon, lookback) => ({ metric, granularity, horizon, lookback, model: "holt" });
const WATCHES = [
  watch("fine", "7s", "70s", "14m"),
  watch("usual", "1m", "5m", "90m"),
  watch("usual", "1m", "30m", "90m"),
  watch("odd", "130s", "26m", "130m"),
  watch("coarse", "1h", "3h", "2d"),
];
const wave = (level, seed) => (time) => level * (1 + 0.3 * Math.sin(time / 900 + seed) + 0.05 * noise(time, seed));
const within = (from, to, value) => (time) => (time >= BEGIN + from && time < BEGIN + to ? undefined : value(time));
const SERIES = [
  { labels: { job: "api", zone: "a" }, value: wave(100, 1) },
  { labels: { job: "api", zone: "b" }, value: within(0.7 * HOUR, 1.5 * HOUR, wave(-40, 2)) },
  { labels: { job: "db", zone: "a", Shard: "1" }, value: within(1.6 * HOUR, Infinity, wave(3e-7, 3)) },
  { labels: { job: "db", path: 'C:\\"é"' }, value: within(-Infinity, 0.5 * HOUR, wave(5e9, 4)) },
  { labels: {}, value: () => 0 },
];

const pick = (...items) => fc.constantFrom(...items);
const joined = (...parts) =>
  fc.tuple(...parts.map((part) => (typeof part === "string" ? pick(part) : part))).map((texts) => texts.join(""));
const name = joined(pick("fine", "usual", "odd", "coarse"), "_sentinel_predicted", pick("", "", "_lower", "_upper"));
const matchers = fc
  .subarray(
    [
      'job="api"',
      "job!='db'",
      'job=~"a.*|db"',
      'job=~"(api|db)"',
      'job=~"ap"',
      'zone!~"(?i)A"',
      'zone=""',
      'zone=~".+"',
      'path="C:\\\\\\"\\u00e9\\""',
      "path=~`C:\\\\.*`",
      'sentinel_horizon="5m"',
      'constructor=""',
    ],
    { maxLength: 2 },
  )
  .map((list) => ['sentinel_step="timeline"', ...list].join(", "));
const offset = pick("", "", "", " offset 5m", " offset -3m", " offset 1h1m1s", " offset -1500ms");
const selector = fc.oneof(
  { weight: 6, arbitrary: joined(name, "{", matchers, "}", offset) },
  joined('{__name__=~"', pick("odd.*", "(fine|odd)_sentinel_predicted"), '", ', matchers, "}", offset),
);
const number = pick("2", "-2", "0", "1", "-1", "0.5", "1e3", "1e-9", "0x10", "010", "Inf", "-inf", "NaN", "+3");
const sign = pick(" + ", " - ", " * ", " / ", " ^ ");
const scalar = fc.oneof(
  number,
  joined(number, sign, number),
  joined("(", number, fc.oneof(sign, pick(" % ")), number, ")"),
);
const grouping = joined(
  pick(" by ", " without ", " BY "),
  fc.subarray(["job", "zone", "sentinel_horizon", "absent"]).map((labels) => `(${labels})`),
);
const aggregation = pick("sum", "avg", "min", "max", "count", "SUM");
const { vector } = fc.letrec((tie) => ({
  vector: fc.oneof(
    { maxDepth: 3 },
    selector,
    joined(tie("vector"), sign, scalar),
    joined(scalar, sign, tie("vector")),
    joined("(", selector, " % 7)"),
    joined(pick("-", "+"), "(", tie("vector"), ")"),
    joined(aggregation, "(", tie("vector"), ")"),
    joined(aggregation, grouping, " (", tie("vector"), ")"),
    joined(aggregation, "(", tie("vector"), ")", grouping),
  ),
}));
const query = fc.oneof({ weight: 9, arbitrary: vector }, joined(scalar, sign, scalar));
const time = fc
  .tuple(pick(120, 1800, 4 * HOUR), fc.integer({ min: -1000, max: 1000 }), pick(0.001, 1, 60, HOUR))
  .map(([reach, share, unit]) => Number((Math.round((NOW + (reach * share) / 1000) / unit) * unit).toFixed(3)));

function normalised({ code, data }) {
  if (code !== 200) return { code };
  const rows = data.resultType === "scalar" ? [{ metric: {}, value: data.result }] : data.result;
  const series = rows.map(({ metric, value, values = [value] }) => ({
    labels: JSON.stringify(Object.entries(metric).sort()),
    values,
  }));
  // Only a matrix has an order.
  if (data.resultType === "vector") series.sort((a, b) => (a.labels < b.labels ? -1 : 1));
  return { code, type: data.resultType, series };
}

/** Go's power function and its order of adding differ in the last digits, and in the sign of a zero. */
function withNearValuesOf(ours, theirs) {
  for (const [i, { values }] of (ours.series ?? []).entries()) {
    for (const [j, point] of values.entries()) {
      const other = theirs.series?.[i]?.values[j]?.[1];
      const [a, b] = [toNumber(point[1]), toNumber(other ?? "NaN")];
      if (Number.isFinite(b) && Math.abs(a - b) <= 1e-9 * Math.abs(b)) point[1] = other;
    }
  }
  return ours;
}

describe.skipIf(lacks("prometheus"))("beside a Prometheus that remote-reads Sentinel", () => {
  let sentinel;
  let prometheus;
  beforeAll(async () => {
    const sim = await simulate(WATCHES, SERIES, { start: BEGIN });
    await sim.run(NOW - BEGIN, 35);
    // Forwarding is off, so that every answer compared is Sentinel's own.
    sentinel = serveApi(sim, { forwarding: false });
    const config = { global: { external_labels: { site: "x" } }, remote_read: remoteReadOf(sentinel.url) };
    prometheus = clientOf((await startPrometheus({ config })).url);
  });

  /** Fails unless most of the runs compared samples, so that two empty answers cannot pass for agreement. */
  async function agree(requests) {
    let withSamples = 0;
    const property = fc.asyncProperty(requests, async ([path, params]) => {
      const [ours, theirs] = await Promise.all([sentinel.post(path, params), prometheus.post(path, params)]);
      expect(theirs.warnings).toBeUndefined();
      expect(withNearValuesOf(normalised(ours), normalised(theirs))).toEqual(normalised(theirs));
      if (ours.data?.result.length > 0) withSamples += 1;
    });
    await fc.assert(property, { seed: SEED, numRuns: RUNS });
    expect(withSamples).toBeGreaterThan(RUNS / 3);
  }

  test("instant queries agree", () => agree(fc.tuple(pick("query"), fc.record({ query, time }))));

  test("range queries agree", () => {
    const step = pick(0.25, 1, 7, 15, 60, 61, 300, 1000.5, HOUR);
    const params = fc.tuple(query, time, step, fc.nat(120)).map(([query, middle, step, steps]) => {
      const start = middle - step * Math.floor(steps / 2);
      return { query, start: start.toFixed(3), end: (start + step * (steps + 0.5)).toFixed(3), step };
    });
    return agree(fc.tuple(pick("query_range"), params));
  });

  test("the lines compared have gaps, and end early or at their horizons", async () => {
    const { data } = await prometheus.range(
      'usual_sentinel_predicted{sentinel_step="timeline", sentinel_horizon="5m"}',
      BEGIN,
      NOW + HOUR,
      60,
    );
    const times = (labels) =>
      data.result.find(({ metric }) => metric.job === labels.job && metric.zone === labels.zone).values.map(([t]) => t);
    expect(times({ job: "api", zone: "a" }).at(-1)).toBe(BEGIN + 2 * HOUR + 4 * 60);
    expect(times({ job: "api", zone: "b" })).not.toContain(BEGIN + 1.2 * HOUR);
    expect(times({ job: "api", zone: "b" })).toContain(BEGIN + 1.8 * HOUR);
    expect(times({ job: "db", zone: "a" }).at(-1)).toBeLessThan(NOW - 600);
  });

  test("numbers are spelled as Prometheus spells them", async () => {
    const zero = 'usual_sentinel_predicted{sentinel_step="timeline", sentinel_horizon="5m", job=""}';
    for (const value of ["1e-7", "-1.5e-9", "1e-6", "1e20", "1e21", "1.5e300", "-Inf", "NaN", "0.1", "5e-324", "-0"]) {
      for (const text of [value, `(${zero} + 1) * ${value}`]) {
        for (const ask of [(api) => api.instant(text, { time: NOW }), (api) => api.range(text, NOW, NOW + 1, 0.5)]) {
          expect((await ask(sentinel)).data).toEqual((await ask(prometheus)).data);
        }
      }
    }
  });

  test("remote read gives the future all of PromQL, and lists its series", async () => {
    const line = 'coarse_sentinel_predicted{sentinel_step="timeline", job="api", zone="a"}';
    const own = await sentinel.range(line, BEGIN + 2 * HOUR + 60, BEGIN + 3 * HOUR, 60);
    const peak = Math.max(...own.data.result[0].values.map(([, value]) => Number(value)));
    const read = await prometheus.instant(`max_over_time(${line}[59m30s] offset -1h)`, { time: BEGIN + 2 * HOUR });
    expect(Number(read.data.result[0].value[1])).toBe(peak);
    const count = await prometheus.instant(`count_over_time(${line}[59m30s])`, { time: BEGIN + 3 * HOUR });
    expect(count.data.result[0].value[1]).toBe("60");
    const listed = await prometheus.post("series", { "match[]": line });
    expect(listed.data).toEqual([own.data.result[0].metric]);
  });
});
