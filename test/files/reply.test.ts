import { expect, test } from "bun:test";
import { parseSeries } from "../../src/files/read.ts";

const read = (reply) =>
  parseSeries(Buffer.from(typeof reply === "string" ? reply : JSON.stringify(reply)), { timezone: "UTC" });
const result = [
  {
    metric: { __name__: "up", job: "b" },
    values: [
      [120, "2"],
      [60, "1"],
      [180, "NaN"],
      [240, "+Inf"],
    ],
  },
  { metric: {}, values: [] },
  { metric: { job: "b", __name__: "up" }, values: [[300.5, 3]] },
];
const data = { resultType: "matrix", result };

test.each([
  ["a reply", { status: "success", data }],
  ["its data", data],
  ["promtool's list", [...result]],
])("%s is read", (_, reply) => {
  expect(read(reply).series).toEqual([
    { labels: { __name__: "up", job: "b" }, times: Float64Array.of(60, 120, 300.5), values: Float64Array.of(1, 2, 3) },
    { labels: {}, times: new Float64Array(), values: new Float64Array() },
  ]);
});

test("warnings and native histograms are passed on", () => {
  const { notes } = read({ warnings: ["partial response"], data: { result: [{ metric: {}, histograms: [] }] } });
  expect(notes).toEqual([expect.stringContaining("partial response"), expect.stringContaining("histogram_quantile")]);
});

test.each([
  [{ status: "error", error: "parse error" }, /error from Prometheus: parse error/],
  [{ data: { resultType: "vector", result: [] } }, /query_range/],
  [{ data: { resultType: "matrix", result: [] } }, /matched nothing/],
  [{ data: { result: [{ values: [[1, "x"]] }] } }, /series 1 has the sample \[1,"x"\]/],
  [{ panels: [] }, /not a Prometheus query_range reply/],
  ['{"status":"success","data":{"resu', /cut short/],
])("%j is refused with its cause", (reply, message) => expect(() => read(reply)).toThrow(message));
