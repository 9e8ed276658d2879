/** The library. All that is exported here is kept working in later releases. */
export type { SentinelConfig, WatchConfig } from "./config/schema.ts";
export {
  BaseModel,
  type Matrix,
  type ModelContext,
  type PredictionResult,
  type TrainingResult,
} from "./models/base-model.ts";
export {
  ARIMAModel,
  AutoModel,
  ExponentialSmoothingModel,
  LinearTrendModel,
  SGDRegressorModel,
} from "./models/built-in.ts";
export { Sentinel } from "./sentinel.ts";
