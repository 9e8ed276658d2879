/**
 * How the service grows: with ten times the series, ten times the lookback, and a week of series coming and going.
 * The upstream is a generator in this process, since no Prometheus can be run through simulated time.
 * Arguments pick parts: `growth`, `large`, `week`.
 */
import { join } from "node:path";
import { run } from "../test/support/processes.ts";
import { fleetLabels, fleetValue, printTable } from "./fleet-data.ts";
import type { FleetFigures, FleetRun } from "./fleet-run.ts";

const HOUR = 3600;

/** `count` series are alive at any time. With a `lifetime` in seconds, each is then replaced by a new one. */
function* reply(params: URLSearchParams, count: number, lifetime: number): Generator<string> {
  const [start, end, step] = ["start", "end", "step"].map((name) => Number.parseFloat(params.get(name) ?? ""));
  let text = '{"status":"success","data":{"resultType":"matrix","result":[';
  let comma = "";
  for (let place = 0; place < count; place++) {
    const seriesAt = (time: number): number =>
      place + (lifetime && count * (Math.floor(time / lifetime + place / count) % 1000));
    for (let time = start; time <= end; comma = ",") {
      const series = seriesAt(time);
      const points: string[] = [];
      for (; time <= end && seriesAt(time) === series; time += step)
        points.push(`[${time},"${fleetValue(series, time)}"]`);
      text += `${comma}{"metric":${JSON.stringify({ __name__: "fleet_load", ...fleetLabels(series) })},"values":[${points}]}`;
    }
    if (text.length < 1 << 18) continue;
    yield text;
    text = "";
  }
  yield `${text}]}}`;
}

async function measure(count: number, watch: object, periods: number[], lifetime = 0): Promise<FleetFigures> {
  const server = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    idleTimeout: 200,
    async fetch(request): Promise<Response> {
      if (!request.url.includes("query_range")) return new Response(null, { status: 404 });
      const chunks = reply(new URLSearchParams(new URL(request.url).search || (await request.text())), count, lifetime);
      return new Response(
        (async function* stream() {
          yield* chunks;
        })(),
      );
    },
  });
  const job: FleetRun = { url: `http://127.0.0.1:${server.port}`, watch, periods };
  const { stdout, stderr, code } = await run([
    process.execPath,
    join(import.meta.dirname, "fleet-run.ts"),
    JSON.stringify(job),
  ]);
  await server.stop(true);
  if (code !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}

const wanted = (part: string): boolean => process.argv.length === 2 || process.argv.includes(part);
const mb = (value: number): string => `${value.toFixed(value < 10 ? 1 : 0)} MB`;

const rows: string[][] = [];
for (const [part, count, hours] of [
  ["growth", 1000, 6],
  ["growth", 1000, 60],
  ["growth", 10_000, 6],
  ["large", 100_000, 6],
] as const) {
  if (!wanted(part)) continue;
  // A lookback and a little more: the timeline is full, and the schedule has retrained every series.
  const { coldSeconds, periods } = await measure(count, { lookback: `${hours}h` }, [(hours + 1) * HOUR]);
  const [{ stepSeconds, peakMegabytes, storeMegabytes }] = periods;
  rows.push([
    count.toLocaleString("en"),
    `${hours} h`,
    `${coldSeconds.toFixed(1)} s`,
    `${stepSeconds.toFixed(3)} s`,
    mb(peakMegabytes),
    mb(storeMegabytes),
  ]);
}
if (rows.length > 0) printTable(["series", "lookback", "cold start", "a step's work", "peak memory", "store"], rows);

if (wanted("week")) {
  const { periods } = await measure(1000, { series_ttl: "6h" }, Array(7).fill(24 * HOUR), 12 * HOUR);
  console.log();
  printTable(
    ["day", "series known", "memory", "store", "`/metrics`"],
    periods.map((day, i) => [
      `${i + 1}`,
      `${day.series}`,
      mb(day.megabytes),
      mb(day.storeMegabytes),
      mb(day.metricsMegabytes),
    ]),
  );
}
