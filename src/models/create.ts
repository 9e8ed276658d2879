import { createBuiltIn } from "./built-in.ts";
import type { BuiltInName, Model, ModelChoice, ModelSetup } from "./model.ts";
import { UserModel } from "./user-model.ts";
import { importModelClass } from "./user-module.ts";

/** A predictor's kernel block and the object that holds it. A user's model is counted without what it keeps itself. */
const STATE_BYTES: Record<BuiltInName | "user", number> = {
  auto: 2000,
  linear: 320,
  holt: 300,
  arima: 400,
  sgd: 1800,
  user: 1000,
};

/** Rejects with a reason if the options are wrong or a module cannot be imported. */
export async function createModel(choice: ModelChoice, setup: ModelSetup): Promise<Model> {
  if (choice.kind === "built-in") return createBuiltIn(choice.name, setup);
  const modelClass = choice.kind === "class" ? choice.modelClass : await importModelClass(choice.url, choice.className);
  return new UserModel(choice.name, modelClass, setup);
}

/** Roughly how much running state one series needs, for memory estimates. */
export function stateBytes(choice: ModelChoice, setup: ModelSetup): number {
  if (choice.kind !== "built-in") return STATE_BYTES.user;
  if (choice.name !== "auto") return STATE_BYTES[choice.name];
  // From two days on, `auto` keeps daily and weekly profiles.
  const bytesPerStep = setup.lookbackSteps * setup.stepSeconds >= 2 * 86_400 ? 18 : 1;
  return STATE_BYTES.auto + bytesPerStep * setup.lookbackSteps;
}
