// The figures are R's (`lm`, and `ets` and `Arima` of the forecast package); reference.R made them.
import { describe, expect, test } from "bun:test";
import reference from "./reference.json";
import { builtIn, distance, open, parametersOf } from "./support.ts";

async function run(name, { y }, options = {}) {
  const { train, forecast } = await open(builtIn(name), { horizonSteps: 12, lookbackSteps: y.length, options });
  const values = Float64Array.from(y, (value) => value ?? Number.NaN);
  const { snapshot, summary } = train(values);
  return { ...forecast(values, snapshot), summary, parameters: parametersOf(snapshot) };
}

describe("linear agrees with lm to 1e-10, relative", () => {
  test.each([
    ["line", {}],
    ["line with gaps", {}],
    ["line through a curve", { window: 240 }],
  ])("%s", async (name, options) => {
    const { forecast } = reference[name];
    expect(distance((await run("linear", reference[name], options)).values, forecast)).toBeLessThan(
      1e-10 * forecast[0],
    );
  });
});

describe("holt agrees with ets(AAN, damped)", () => {
  const { fixed, forecast, alpha, sigma } = reference.holt;

  test("with the weights given, to 1e-10, relative", async () => {
    const { values } = await run("holt", reference.holt, { alpha: 0.4, beta: 0.25, phi: 0.85 });
    expect(distance(values, fixed)).toBeLessThan(1e-10 * fixed[0]);
  });

  // R minimises squared error at one step; holt minimises absolute error at two leads.
  test("with the weights fitted: alpha to 0.1, forecasts to half a one-step standard error", async () => {
    const { values, parameters } = await run("holt", reference.holt);
    expect(Math.abs(parameters[0] - alpha[0])).toBeLessThan(0.1);
    expect(distance(values, forecast)).toBeLessThan(0.5 * sigma[0]);
  });
});

// R maximises the exact likelihood, and its band is normal theory's; arima uses conditional least squares and past errors.
describe("arima agrees with Arima", () => {
  const cases = Object.keys(reference).filter((name) => name.startsWith("arima"));

  test.each(cases)("%s: coefficients to 0.02, forecasts to 2% of R's band, the one-step band to 15%", async (name) => {
    const [p, d, q] = name.match(/\d/g).map(Number);
    const { coefficients, forecast, width } = reference[name];
    const { values, lower, upper, parameters } = await run("arima", reference[name], { p, d, q });
    expect(distance(parameters.subarray(4), coefficients)).toBeLessThan(0.02);
    const misses = values.map((value, i) => (value - forecast[i]) / width[i]);
    expect(distance(misses, 0)).toBeLessThan(0.02);
    expect(Math.abs((upper[0] - lower[0]) / width[0] - 1)).toBeLessThan(0.15);
  });

  // Left to itself, arima never differences twice.
  test.each(cases.filter((name) => reference[name].chosen[1] < 2))(
    "%s: with no order given, it picks auto.arima's d, and its p and q too where that d is the true one",
    async (name) => {
      const { chosen } = reference[name];
      const order = [...(await run("arima", reference[name])).parameters.subarray(0, 3)];
      expect(order[1]).toBe(chosen[1]);
      if (name.includes(`,${chosen[1]},`)) expect(order).toEqual(chosen);
    },
  );
});
