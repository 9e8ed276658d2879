/** A range query of 100 series and 1,000 points, from the built service and from a real Prometheus. */
import { ROOT, run } from "../test/support/processes.ts";
import { startPrometheus } from "../test/support/prometheus.ts";
import { startSentinel } from "../test/support/service.ts";

const SERIES = 100;
const POINTS = 1000;
const STEP = 60;
const WARM_UP = 30;
const ROUNDS = 100;

/** Every value has all its digits, as a rate or a forecast does. */
const history = Array.from({ length: SERIES }, (_, series) => ({
  name: "load",
  labels: { job: "api", instance: `host-${series}:9100` },
  step: STEP,
  count: POINTS + 10,
  value: (i) => 100 + series + 0.3 * i + 5 * Math.sin(i / 40 + series) + Math.sin(i * i),
}));

function ask({ url, query, start }) {
  const body = new URLSearchParams({ query, start, end: start + (POINTS - 1) * STEP, step: STEP });
  return fetch(`${url}/api/v1/query_range`, { method: "POST", body, headers: { "accept-encoding": "identity" } });
}

/** Until the last byte is in, uncompressed. The bytes are dropped as they come, to keep the client's share small. */
async function millisOf(target) {
  const began = performance.now();
  await (await ask(target)).body.pipeTo(new WritableStream());
  return performance.now() - began;
}

async function checkedSize(target, series) {
  const bytes = await (await ask(target)).bytes();
  const { result } = JSON.parse(Buffer.from(bytes).toString()).data;
  const whole = ({ values }) => values.length === POINTS && new Set(values.map(([, value]) => value)).size > POINTS / 2;
  if (result.length !== series || !result.every(whole)) throw new Error(`${target.query} gave too little`);
  return `${Math.round(bytes.length / 1000)} kB`;
}

const median = (list) => list.toSorted((a, b) => a - b)[list.length >> 1];

const built = await run([process.execPath, "scripts/build.ts"], { cwd: ROOT });
if (built.code !== 0) throw new Error(built.stderr);
const prometheus = await startPrometheus({ history });
// A new timeline has no past, so the points are those of a long horizon.
const sentinel = await startSentinel({
  prometheus_url: prometheus.url,
  watches: [{ metric: "load", model: "linear", lookback: "12h", horizon: `${POINTS + 10}m`, emit_steps: "last" }],
});
await sentinel.forecasting();
const now = Math.floor(Date.now() / 1000 / STEP) * STEP;

console.log(`| range query, ${SERIES} series × ${POINTS} points | Sentinel | Prometheus | ratio | replies |`);
console.log("|---|---|---|---|---|");
for (const [label, spell, series] of [
  ["selector", (name) => `${name}{job="api"}`, SERIES],
  ["`sum by (job)` of it", (name) => `sum by (job) (${name})`, 1],
]) {
  const targets = [
    { url: sentinel.url, query: spell("load_sentinel_predicted"), start: now + STEP },
    { url: prometheus.url, query: spell("load"), start: now - (POINTS + 2) * STEP },
  ];
  const sizes = [await checkedSize(targets[0], series), await checkedSize(targets[1], series)];
  const times = [[], []];
  for (let round = -WARM_UP; round < ROUNDS; round++) {
    for (const [i, target] of targets.entries()) {
      const millis = await millisOf(target);
      if (round >= 0) times[i].push(millis);
    }
  }
  const [ours, theirs] = times.map(median);
  const cells = [
    label,
    `${ours.toFixed(1)} ms`,
    `${theirs.toFixed(1)} ms`,
    (ours / theirs).toFixed(2),
    sizes.join(", "),
  ];
  console.log(`| ${cells.join(" | ")} |`);
}
await Promise.all([sentinel.stop(), prometheus.stop()]);
