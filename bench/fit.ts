/** A fit and 48 steps ahead with bounds, on 2,016 points and one core, beside the peers. */
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { AutoETS, initSync as startEts } from "@bsull/augurs/ets";
import { MSTL, initSync as startMstl } from "@bsull/augurs/mstl";
import ARIMA from "arima";
import type { History, Model } from "../src/models/model.ts";
import { builtIn, DAY_STEPS, HORIZON, POINTS, SERIES, SETUP, secondsEach } from "./fitting.ts";

type Forecaster = (history: History) => ArrayLike<number>;

function augursModule(name: string): { module: Uint8Array } {
  const script = fileURLToPath(import.meta.resolve(`@bsull/augurs/${name}`));
  return { module: readFileSync(script.replace(/\.js$/, "_bg.wasm")) };
}

function ours(model: Model): Forecaster {
  const out = new Float64Array(3 * HORIZON);
  return (history) => {
    const predictor = model.load(model.train(history, "retrain").snapshot, history);
    predictor.forecast(out);
    predictor.free();
    return out;
  };
}

function augurs(create: () => AutoETS | MSTL): Forecaster {
  return ({ values }) => {
    const model = create();
    model.fit(values);
    const { point } = model.predict(HORIZON, SETUP.confidence);
    model.free();
    return point;
  };
}

function milliseconds(forecaster: Forecaster): number {
  const seconds = secondsEach((history): void => {
    if (!Number.isFinite(forecaster(history)[HORIZON - 1])) throw new Error("a forecast is not finite");
  }, 1.5);
  return 1000 * seconds;
}

startEts(augursModule("ets"));
startMstl(augursModule("mstl"));
const order = { p: 2, d: 1, q: 2 };
const npmArima: Forecaster = ({ values }) =>
  new ARIMA({ ...order, verbose: false }).train(Array.from(values)).predict(HORIZON)[0];
const rows: [string, Model, string, Forecaster][] = [
  ["`auto`", builtIn("auto"), `augurs MSTL, period ${DAY_STEPS}`, augurs(() => MSTL.ets([DAY_STEPS]))],
  ["`holt`", builtIn("holt"), "augurs AutoETS, `AAN`", augurs(() => new AutoETS(1, "AAN"))],
  ["`arima` (2,1,2)", builtIn("arima", order), "npm `arima`", npmArima],
];

console.log(`Fit and ${HORIZON} steps ahead, mean over ${SERIES.length} seeded series of ${POINTS} points:\n`);
console.log("| model | ms a series | peer | ms a series | times faster |\n|---|--:|---|--:|--:|");
for (const [name, model, peerName, peer] of rows) {
  const [our, their] = [milliseconds(ours(model)), milliseconds(peer)];
  console.log(`| ${name} | ${our.toFixed(3)} | ${peerName} | ${their.toFixed(1)} | ${(their / our).toFixed(0)} |`);
}
