import { describe, expect, test } from "bun:test";
import { START, simulate } from "../support/simulation.ts";
import { DAY, HOUR, jitter } from "./disks.ts";
import { NOW, play, wave } from "./support.ts";

const daily = (time) => 50 + 20 * wave(time);
const within = (time, from, to) => time > NOW - from && time <= NOW - to;

describe.each([0, 2])("with noise of %d", (size) => {
  const noisy = (course) => (time) => course(time) + size * jitter(time, 1);
  const room = 4 + size;

  test.each([
    ["three hours at 5m", 3 * HOUR, 300, 7 * DAY, 4 * HOUR],
    ["three hours at 5m, a day ahead", 3 * HOUR, 300, 7 * DAY, DAY],
    ["three hours at 15m", 3 * HOUR, 900, 7 * DAY, 4 * HOUR],
    ["an hour at 5m", HOUR, 300, 7 * DAY, 4 * HOUR],
    ["two days at 5m", 2 * DAY, 300, 7 * DAY, DAY],
    ["three days at 5m", 3 * DAY, 300, 7 * DAY, DAY],
    ["four days at 1h", 4 * DAY, HOUR, 21 * DAY, DAY],
    ["ten minutes at 1m", 600, 60, 6 * HOUR, 900],
  ])("a new level that has held for %s stays", async (_name, age, step, past, ahead) => {
    for (const shift of [30, -30]) {
      for (const before of past > DAY ? [() => 50, daily] : [() => 50]) {
        const clean = (time) => before(time) + (time > NOW - age ? shift : 0);
        expect((await play({ clean, value: noisy(clean), step, past, ahead })).worst).toBeLessThan(room);
      }
    }
  });

  test.each([
    ["rare spikes", (time) => jitter(time, 5) > 2.3, 1000],
    ["a spike in the newest sample", (time) => time === NOW, 1000],
    ["an incident at this time yesterday", (time) => within(time, 23 * HOUR, 21 * HOUR), 500],
    ["scattered gaps and a lost day", (time) => jitter(time, 5) > 0.8 || within(time, 3 * DAY, 1.5 * DAY), Number.NaN],
    ["a gap of eight hours up to the newest sample", (time) => within(time, 8 * HOUR, 300), Number.NaN],
    ["a gap over most of the first day", (time) => within(time, 6.9 * DAY, 6 * DAY), Number.NaN],
  ])("a daily cycle is forecast in spite of %s", async (_name, isHit, instead) => {
    const value = (time) => (isHit(time) ? instead : noisy(daily)(time));
    expect((await play({ clean: daily, value, step: 300, past: 7 * DAY, ahead: DAY })).worst).toBeLessThan(room);
  });

  test("a counter with a daily cycle goes on from its reset", async () => {
    const clean = (time) => daily(time) + (300 * (time - NOW + 2 * DAY)) / DAY + (time < NOW - 2 * DAY ? 2e5 : 0);
    expect((await play({ clean, value: noisy(clean), step: 300, past: 7 * DAY, ahead: DAY })).worst).toBeLessThan(room);
  });

  test("a trend that stopped six hours ago does not go on", async () => {
    const clean = (time) => 500 + (300 * Math.min(0, time - NOW + 6 * HOUR)) / DAY;
    expect((await play({ clean, value: noisy(clean), step: 300, past: 7 * DAY, ahead: 4 * HOUR })).worst).toBeLessThan(
      room,
    );
  });
});

test("an excluded window leaves no mark on the forecast or the band", async () => {
  const [from, to] = [START - 2.5 * DAY, START - 2 * HOUR];
  const value = (time) => (time >= from && time <= to ? 900 : daily(time)) + jitter(time, 1);
  const highest = async (exclude) => {
    const watch = { metric: "m", granularity: "15m", lookback: "7d", horizon: "1d", query_delay: "0s", exclude };
    const sim = await simulate(watch, [{ value }]);
    const bounds = (await sim.metrics("_upper")).map(({ value }) => value);
    await sim.stop();
    return Math.max(...bounds);
  };
  const iso = (time) => new Date(time * 1000).toISOString();
  expect(await highest([{ from: iso(from), to: iso(to) }])).toBeWithin(70, 78);
  expect(await highest([])).toBeGreaterThan(200);
});
