import { describe, expect, test } from "bun:test";
import { builtIn, MONDAY, normal, open, series } from "../models/support.ts";
import { DAY, HOUR, jitter } from "./disks.ts";
import { NOW, officeHours, play, wave } from "./support.ts";

const daily = (time) => 50 + 20 * wave(time);

describe.each([0, 2])("with noise of %d", (size) => {
  const forecast = (clean, step, past, ahead, more = {}) =>
    play({ clean, value: (time) => clean(time) + size * jitter(time, 1), step, past, ahead, ...more });
  const room = 2 + 2 * size;

  test.each([
    ["26 days, hourly, from Saturday", HOUR, 26 * DAY, 3 * DAY, MONDAY - 2 * DAY - HOUR],
    ["two weeks at 5m, from Friday night", 300, 14 * DAY, DAY, MONDAY - 2 * DAY - 4 * HOUR],
    ["nine days at 15m, from Sunday night", 900, 9 * DAY, DAY, MONDAY - 4 * HOUR],
  ])("office hours give a flat weekend and Monday's peak: %s", async (_name, step, past, ahead, now) => {
    const { worst, widths, summary } = await forecast(officeHours, step, past, ahead, { now });
    expect(worst).toBeLessThan(room);
    expect(Math.max(...widths)).toBeLessThan(5 * room);
    expect(summary).toBe("daily and weekly cycles");
  });

  test("a job that runs on Sundays alone is foreseen", async () => {
    const job = (time) => (Math.floor((time - MONDAY + 70 * DAY) / (3 * HOUR)) % 56 === 49 ? 100 : 10);
    expect((await forecast(job, HOUR, 28 * DAY, DAY, { now: MONDAY - DAY - HOUR })).worst).toBeLessThan(2 * room);
  });

  test.each([
    ["Europe/Berlin", "2026-03-29"],
    ["Europe/Berlin", "2026-10-25"],
    ["America/New_York", "2026-03-08"],
    ["Australia/Lord_Howe", "2026-04-05"],
  ])("a peak at 09:00 in %s stays there around %s", async (timezone, date) => {
    const hour = new Intl.DateTimeFormat("en-GB", { timeZone: timezone, hour: "numeric" });
    const peak = (time) => (Number(hour.format(time * 1000)) === 9 ? 100 : 10);
    for (const days of [-1.5, 0.5, 2.5]) {
      const now = Date.parse(date) / 1000 + days * DAY;
      expect((await forecast(peak, 1800, 14 * DAY, 2 * DAY, { timezone, now })).worst).toBeLessThan(room);
    }
  });

  test.each([300, HOUR])(
    "a day and a half at %d s gives the cycle, with a wider band than a week does",
    async (step) => {
      const young = await forecast(daily, step, 1.5 * DAY, DAY);
      const old = await forecast(daily, step, 7 * DAY, DAY);
      expect(young.worst).toBeLessThan(room);
      expect(young.inside).toBe(1);
      expect(young.widths.at(-1)).toBeWithin(Math.max(10, 1.3 * old.widths.at(-1)), 80);
    },
  );

  test.each([
    ["7m cycle", (time) => 50 + (time % 420 < 120 ? 20 : 0), 60, 6 * HOUR, HOUR],
    ["37m cycle", (time) => 50 + (time % 2220) / 60, 60, 6 * HOUR, HOUR],
    ["5m cycle", (time) => 50 + (time % 300 < 60 ? 20 : 0), 60, HOUR, 300],
    ["5h cycle", (time) => 50 + 20 * wave(time, 5 * HOUR), 300, 7 * DAY, DAY],
    ["7m and 1h cycles", (time) => 50 + (time % 420 < 60 ? 20 : 0) + 10 * wave(time, HOUR), 60, 12 * HOUR, HOUR],
    ["1h and daily cycles", (time) => daily(time) + (time % HOUR < 600 ? 30 : 0), 300, 7 * DAY, DAY],
    ["daily cycle", daily, 420, 7 * DAY, DAY],
    ["weekly cycle", (time) => officeHours(time + 12 * HOUR), DAY, 70 * DAY, 7 * DAY],
    ["no cycle", () => 50, 300, 7 * DAY, DAY],
    ["daily cycle, rising", (time) => daily(time) + (300 * (time - NOW)) / DAY, 300, 7 * DAY, DAY],
    ["daily cycle, falling", (time) => daily(time) - (30 * (time - NOW)) / DAY, HOUR, 21 * DAY, 3 * DAY],
    ["30m cycle, rising", (time) => (time - NOW) / 20 + 10 * wave(time, 1800), 60, 6 * HOUR, HOUR],
  ])("finds and forecasts: %s", async (found, clean, step, past, ahead) => {
    const { worst, summary } = await forecast(clean, step, past, ahead);
    expect(worst).toBeLessThan(room);
    expect(summary).toBe(found);
  });
});

test.each([1e-200, 1e-9, 1e15, 1e200])("a daily cycle times %d is forecast as well as any", async (unit) => {
  const clean = (time) => unit * daily(time);
  const value = (time) => clean(time) + unit * jitter(time, 2);
  const { worst, widths } = await play({ clean, value, step: 900, past: 7 * DAY, ahead: DAY });
  expect(worst / unit).toBeLessThan(2.5);
  expect(widths[0] / unit).toBeWithin(2, 8);
});

test("a small cycle on a huge level is not lost", async () => {
  const value = (time) => 1e13 + daily(time);
  expect((await play({ value, step: 900, past: 7 * DAY, ahead: DAY })).worst).toBeLessThan(1);
});

test.each([3, 4.3, 7])("after %d days of even noise, the band is about as wide at every time of day", async (days) => {
  const { widths } = await play({
    value: (time) => daily(time) + jitter(time, 3),
    step: 300,
    past: days * DAY,
    ahead: DAY,
  });
  expect(Math.min(...widths)).toBeGreaterThan(2.5);
  expect(Math.max(...widths)).toBeLessThan(3 * Math.min(...widths));
});

test.each([0.4, 8])("with noise of %d, a daily cycle's own slope is never taken for a ramp", async (size) => {
  const { train, load, read } = await open(builtIn("auto"), {
    stepSeconds: 300,
    horizonSteps: 288,
    lookbackSteps: 864,
  });
  let worst = 0;
  for (let seed = 1; seed <= 16; seed++) {
    const noise = normal(seed);
    const clean = (i) => daily(300 * i + seed * HOUR);
    const values = series(1728, (i) => clean(i) + size * noise());
    const past = values.subarray(0, 864);
    const predictor = load(train(past).snapshot, past);
    for (let i = past.length; i < values.length; i++) {
      predictor.update(values[i]);
      worst = Math.max(worst, Math.abs(read(predictor).values[287] - clean(i + 288)));
    }
    predictor.free();
  }
  expect(worst).toBeLessThan(3 * size);
});
