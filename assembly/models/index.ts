export { featureRows } from "./features";
export { forecastSeries, openSeries, updateSeries } from "./series";
export { trainVersion } from "./training";
export { isVersion, stageSamples } from "./version";
