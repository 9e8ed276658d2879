/** A seeded fleet of gauges: each has its own level, a slow wave, noise and a rare spike, and four or five digits. */

function unit(series: number, index: number): number {
  let bits = Math.imul(series + 1, 0x9e3779b1) ^ Math.imul(index, 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 16), 0x7feb352d);
  bits = Math.imul(bits ^ (bits >>> 15), 0x846ca68b);
  return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
}

export function fleetValue(series: number, time: number): number {
  const minute = Math.floor(time / 60);
  const level = 20 + 200 * unit(series, -1);
  const wave = 0.2 * Math.sin((2 * Math.PI * minute) / 1440 + 6 * unit(series, -2));
  const spike = unit(series, -minute) < 0.002 ? 0.3 : 0;
  return Math.round(100 * level * (1 + wave + spike + 0.1 * (unit(series, minute) + unit(~series, minute) - 1))) / 100;
}

export function fleetLabels(series: number): Record<string, string> {
  return { instance: `host-${String(series).padStart(6, "0")}:9100`, job: "fleet" };
}

export const FLEET_WATCH = {
  metric: "fleet_load",
  granularity: "1m",
  horizon: "5m",
  lookback: "6h",
  max_series: 200_000,
};

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export function printTable(head: string[], rows: string[][]): void {
  for (const row of [head, head.map(() => "---"), ...rows]) console.log(`| ${row.join(" | ")} |`);
}
