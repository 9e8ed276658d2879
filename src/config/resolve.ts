import { isIP } from "node:net";
import { resolve } from "node:path";
import { isMap, validate } from "./fields.ts";
import { assignIds } from "./ids.ts";
import { collect, type Report, under } from "./problems.ts";
import { type BaseOf, resolvePrometheus } from "./prometheus.ts";
import { type ParsedService, type SentinelConfig, serviceSchema } from "./schema.ts";
import { resolveToken } from "./secrets.ts";
import type { Settings, WatchSettings } from "./settings.ts";
import { readWatch, type UnnamedWatch } from "./watch.ts";

function resolveAddress(given: string, report: Report): string {
  const address = given.replace(/^\[(.*)\]$/, "$1");
  if (!isIP(address) && !/^[a-z][\w.-]*$/i.test(address)) {
    report(["listen_address"], "must be an address such as 127.0.0.1, 0.0.0.0 or ::; the port goes in emitter_port");
  }
  return address;
}

function resolveService(service: ParsedService, baseOf: BaseOf, report: Report): Omit<Settings, "watches"> {
  return {
    prometheus: resolvePrometheus(service, baseOf, report),
    port: service.emitter_port ?? 8080,
    listenAddress: resolveAddress(service.listen_address ?? "127.0.0.1", report),
    artifactStore: resolve(baseOf("artifact_store"), service.artifact_store ?? "sentinel_artifacts"),
    maxVersions: service.max_versions_per_metric ?? 5,
    emitConfidenceBounds: service.emit_confidence_bounds ?? false,
    controlToken: resolveToken(service, "control_token", baseOf("control_token_file"), report),
    readToken: resolveToken(service, "read_token", baseOf("read_token_file"), report),
    forwardQueries: service.forward_queries,
  };
}

function readWatches(list: unknown, baseDir: string, report: Report): WatchSettings[] {
  const sound = new Map<number, UnnamedWatch>();
  for (const [index, config] of (Array.isArray(list) ? list : []).entries()) {
    const watch = readWatch(config, baseDir, under(report, index));
    if (watch?.name) sound.set(index, watch);
  }
  return assignIds(sound, report);
}

/** What comes back is sound only if nothing was reported. */
export function readSettings(config: unknown, baseOf: BaseOf, report: Report): Settings | undefined {
  const service = validate(serviceSchema, config, report);
  const settings = service && resolveService(service, baseOf, report);
  const list = service?.watches ?? (isMap(config) && config.watches);
  const watches = readWatches(list, baseOf("watches"), under(report, "watches"));
  return settings && { ...settings, watches };
}

/** Validates a config and fills in its defaults, or throws an InputError that lists every problem. */
export function resolveSettings(config: SentinelConfig, baseDir: string = process.cwd()): Settings {
  return collect((report) => readSettings(config, () => baseDir, report));
}
