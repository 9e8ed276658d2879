/** False pages and warning time on synthetic disks, beside PromQL's `predict_linear`. Simulated, so not timed. */
import { DAY, type Disk, FILLING, HOUR, QUIET, replayDisks } from "../test/auto/disks.ts";
import { START } from "../test/support/simulation.ts";
import { median, printTable } from "./fleet-data.ts";

/** The shipped disk watch and its critical alert, but with the threshold at 0. */
const WATCH = { granularity: "5m", lookback: "2w", horizon: "24h" };
const PAGE_WITHIN = 4 * HOUR;
const PAGE_FOR = 600;
const STEP = 300;
const SCRAPE = 60;
const SEEDS = [1, 2, 3, 4, 5];
const QUIET_DAYS = 7;
const RULES = ["Sentinel", "`predict_linear` 1h", "`predict_linear` 6h"];

/** Whether a least-squares line through the scrapes of the last `window` seconds is below 0 by PAGE_WITHIN. */
function lineRunsOut(disk: Disk, time: number, window: number): boolean {
  const count = window / SCRAPE;
  const middle = (count - 1) / 2;
  let [sum, products, squares] = [0, 0, 0];
  for (let i = 0; i < count; i++) {
    const value = Math.max(0, disk(time - (count - 1 - i) * SCRAPE));
    sum += value;
    products += (i - middle) * value;
    squares += (i - middle) ** 2;
  }
  return sum / count + (products / squares) * (middle + PAGE_WITHIN / SCRAPE) < 0;
}

/** The times at which an alert starts to fire, given its condition at each step from START. */
function pages(conditions: boolean[]): number[] {
  let held = 0;
  return conditions.flatMap((holds, i): number[] => {
    held = holds ? held + 1 : 0;
    return held === PAGE_FOR / STEP + 1 ? [START + i * STEP] : [];
  });
}

/** For each rule and disk, the times of its pages. */
async function pagesByRule(disks: Disk[], seconds: number): Promise<number[][][]> {
  const readings = await replayDisks(WATCH, disks, seconds);
  const ofLine = (window: number): number[][] =>
    disks.map((disk, i) => pages(readings[i].map(({ time }) => lineRunsOut(disk, time, window))));
  return [
    readings.map((own) => pages(own.map(({ expected }) => expected < PAGE_WITHIN))),
    ofLine(HOUR),
    ofLine(6 * HOUR),
  ];
}

const falsePages: string[][] = [];
for (const [name, make] of Object.entries(QUIET)) {
  const byRule = await pagesByRule(SEEDS.map(make), QUIET_DAYS * DAY);
  falsePages.push([name, ...byRule.map((times) => String(times.flat().length))]);
}
console.log(`False pages from ${SEEDS.length} synthetic disks of each kind in ${QUIET_DAYS} days:\n`);
printTable(["disk that never fills", ...RULES], falsePages);

const warnings: string[][] = [];
for (const [name, make] of Object.entries(FILLING)) {
  for (const hours of [1, 3, 12]) {
    const starts = SEEDS.map((seed) => START + 6 * HOUR + seed * 1860);
    const disks = SEEDS.map((seed, i) => make(seed, starts[i], hours * HOUR));
    const byRule = await pagesByRule(disks, (10 + hours) * HOUR);
    const minutesLeft = (times: number[], i: number): number =>
      Math.max(0, starts[i] + hours * HOUR - (times.find((time) => time > starts[i]) ?? Infinity)) / 60;
    warnings.push([name, `${hours}h`, ...byRule.map((times) => median(times.map(minutesLeft)).toFixed(0))]);
  }
}
console.log(`\nMinutes from the page until the disk is full, median of ${SEEDS.length}:\n`);
printTable(["disk", "fills in", ...RULES], warnings);
