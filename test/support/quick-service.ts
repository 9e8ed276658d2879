import { fakePrometheus } from "./fake-prometheus.ts";
import { until } from "./processes.ts";
import { startSentinel } from "./service.ts";

/** A watch that steps every second and never trains by itself. */
export const QUICK = {
  metric: "m",
  model: "holt",
  granularity: "1s",
  horizon: "3s",
  lookback: "2m",
  cron: "0 0 29 2 *",
};

/** The built service with one such watch, forecasting two constant series, `job="a"` and `job="b"`. */
export async function quickService(keys = {}, options = {}) {
  const upstream = fakePrometheus(() =>
    ["a", "b"].map((job, i) => ({ labels: { __name__: "m", job }, value: () => 7 + i })),
  );
  const config = { prometheus_url: upstream.url, watches: [QUICK], ...keys };
  const service = await startSentinel(config, options);
  await service.forecasting();
  return {
    service,
    upstream,
    config,
    restart: (more = {}) => startSentinel({ ...config, ...more }, { ...options, dir: service.dir }),
  };
}

/** The status of the first series of the first watch. */
export const firstSeries = async (service) => (await service.status()).watches[0].series[0];

/** Retrains the first watch, and waits until its first series has `version`. */
export async function retrainTo(service, version) {
  await service.post("/control/retrain", { watch: (await service.status()).watches[0].id });
  await until(version, async () =>
    (await service.status()).watches[0].series.every((series) => series.active_version === version),
  );
}

export const gauge = async (service, name) => (await service.metrics(name))[0]?.value;
