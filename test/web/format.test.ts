import { expect, test } from "bun:test";
import { formatSpan, formatValue, titleOf } from "../../src/web/client/format.ts";

test.each([
  [0, "disk_bytes", 0, "0 B"],
  [0, "queue", 0.1, "0"],
  [41_234_000_000, "disk_bytes", 0, "41.2 GB"],
  [999_999, "queue", 0, "1M"],
  [-1500, "queue", 0, "-1.5k"],
  [5_000_020_000, "queue", 10_000, "5.00002G"],
  [0.1 + 0.2, "free_ratio", 0, "30%"],
  [0.0425, "latency_seconds", 0, "42.5 ms"],
  [1e300, "queue", 0, "1.00e+300"],
])("%d of %s, to within %d, reads %s", (value, name, resolution, text) => {
  expect(formatValue(value, name, resolution)).toBe(text);
});

test("a span has its two largest units", () => {
  expect([0, 59.6, 3600, 10_790, 90_000].map(formatSpan)).toEqual(["0s", "1m", "1h", "2h 59m", "1d 1h"]);
});

test("a row's title starts with what tells it from its neighbours", () => {
  const rows = ["a", "b"].map((pod) => ({ watch: "memory", labels: { id: pod.repeat(64), job: "kubelet", pod } }));
  expect(titleOf(rows[0], rows)).toStartWith("a · kubelet · aaa");
  expect(titleOf({ watch: "total", labels: {} }, rows)).toBe("total");
});
