export * from "./memory";
export { applyBands, bandKnots, bandLead, fitBands } from "./bands/index";
export * from "./monitor/index";
export * from "./auto/index";
export * from "./models/index";
