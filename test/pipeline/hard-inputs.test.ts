import { describe, expect, test } from "bun:test";
import { noise, START, simulate } from "../support/simulation.ts";

const age = (time) => (START - time) / 60;

describe.each(["auto", "linear", "holt", "arima", "sgd"])("%s in the pipeline", (model) => {
  const run = (value, keys = {}) =>
    simulate({ metric: "m", model, lookback: "3h", query_delay: "0s", ...keys }, [{ value }]);
  const values = async (sim, suffix) => (await sim.metrics(suffix)).map(({ value }) => value);

  test("40 samples of 7 give 7, with no drift and no training loop", async () => {
    const sim = await run(() => 7, { lookback: "40m" });
    await sim.run(4 * 3600);
    for (const suffix of ["_predicted", "_lower", "_upper"]) {
      expect(await values(sim, suffix)).toEqual(Array(5).fill(expect.closeTo(7, 4)));
    }
    expect(sim.status().series[0]).toMatchObject({ active_version: "v1", drift_mae: expect.closeTo(0, 6) });
    expect(sim.trainings).toHaveLength(1);
  });

  test("zeros with one early spike give about 0, and no bound below it", async () => {
    const sim = await run((time) => (age(time) >= 150 ? undefined : age(time) === 145 ? 31.5 : 0));
    expect(await values(sim)).toEqual(Array(5).fill(expect.closeTo(0, 0)));
    expect(Math.min(...(await values(sim, "_lower")))).toBe(0);
  });

  test("NaN, infinities and absent points are gaps", async () => {
    const sim = await run((time) => [3, Number.NaN, 3, Number.POSITIVE_INFINITY, 3, undefined, 3][(time / 60) % 7]);
    await sim.run(600);
    expect(await values(sim)).toEqual(Array(5).fill(expect.closeTo(3, 4)));
  });

  test.each([10_000, -10_000])("a ramp of %d a second from 5e9 goes on", async (slope) => {
    const ramp = (time) => 5e9 + slope * (time - START);
    const sim = await run(ramp);
    await sim.run(3600);
    const misses = (await values(sim)).map((value, i) => Math.abs(value - ramp(sim.clock.seconds + 60 * (i + 1))));
    expect(misses).toHaveLength(5);
    expect(Math.max(...misses)).toBeLessThan(0.01 * 600_000);
    expect(sim.trainings).toHaveLength(1);
  });

  test("one sample gives a reason and no forecast", async () => {
    const sim = await run((time) => (time === START ? 5 : undefined));
    expect(await sim.text()).toBe("");
    expect(sim.status()).toMatchObject({ ready: false, reason: expect.stringContaining("min_history") });
    expect(sim.status().series[0].reason).toContain("not enough history");
  });

  test("30 days at 1m load whole", async () => {
    const sim = await run((time) => 50 + noise(time), { lookback: "30d" });
    expect(sim.status().series[0]).toMatchObject({ ready: true, buffer_fill: 1 });
    expect(sim.versions()[0].samples).toBeGreaterThanOrEqual(43_200);
  });
});
