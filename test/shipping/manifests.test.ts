import { describe, expect, test } from "bun:test";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { ServiceMonitor } from "@kubernetes-models/prometheus-operator/monitoring.coreos.com/v1/ServiceMonitor";
import { StatefulSet } from "kubernetes-models/apps/v1/StatefulSet";
import { ConfigMap } from "kubernetes-models/v1/ConfigMap";
import { Service } from "kubernetes-models/v1/Service";
import { parse } from "yaml";
import { loadSettings } from "../../src/config/load.ts";
import { lacks, ROOT, run, tempDir } from "../support/processes.ts";
import { startPrometheus } from "../support/prometheus.ts";
import { startSentinel } from "../support/service.ts";
import { must } from "./support.ts";

const DEPLOY = join(ROOT, "deploy");
const read = (path) => parse(readFileSync(join(DEPLOY, path), "utf8"));

describe("Compose", () => {
  const { services } = read("compose.yaml");
  const mounts = Object.values(services)
    .flatMap(({ volumes }) => volumes.map((volume) => volume.split(":")))
    .filter(([source]) => source.startsWith("."));
  /** The file of the checkout that a container sees at `path`. */
  const mounted = (path) => {
    const [source, target] = mounts.find(([, inside]) => path.startsWith(inside));
    return join(DEPLOY, source, path.slice(target.length));
  };

  test.skipIf(lacks("docker-compose"))("is valid, and insists on a control token", async () => {
    const config = (token) =>
      run(["docker-compose", "-f", join(DEPLOY, "compose.yaml"), "config"], { env: { SENTINEL_CONTROL_TOKEN: token } });
    const [given, missing] = await Promise.all([config("secret"), config("")]);
    expect(given.code).toBe(0);
    expect(parse(given.stdout).services.sentinel.command).toEqual(["serve", "--config", "sentinel.yaml"]);
    expect(missing.stderr).toContain("set it to a secret of your own");
  });

  test("mounts files that exist, and the dashboards where Grafana looks for them", () => {
    expect(mounts.filter(([source]) => !existsSync(join(DEPLOY, source)))).toEqual([]);
    const [provider] = read("grafana/provisioning/dashboards/sentinel.yaml").providers;
    const home = services.grafana.environment.GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH;
    expect(readdirSync(mounted(provider.options.path))).toContain(basename(home));
  });

  test.each(["sentinel.yaml", "watches/node-exporter.yaml"])("gives Sentinel a valid %s", (name) => {
    const { settings } = loadSettings({
      file: mounted(`/etc/sentinel/${name}`),
      flags: {},
      env: services.sentinel.environment,
    });
    expect(settings).toMatchObject({ forwardQueries: true, prometheus: { url: "http://prometheus:9090" } });
    expect(settings.watches).not.toBeEmpty();
  });

  test.skipIf(lacks("promtool"))("gives Prometheus a valid config that scrapes its services", async () => {
    const dir = tempDir();
    for (const name of ["prometheus.yml", "alerts.yml"])
      writeFileSync(join(dir, name), readFileSync(mounted(`/etc/prometheus/${name}`)));
    expect(await must(["promtool", "check", "config", join(dir, "prometheus.yml")])).toContain("1 rule files found");
    const jobs = read("compose/prometheus.yml").scrape_configs;
    expect(services).toContainKeys(jobs.map((job) => job.static_configs[0].targets[0].split(":")[0]));
  });
});

describe("Kubernetes", () => {
  const KINDS = { ConfigMap, Service, ServiceMonitor, StatefulSet };
  const files = readdirSync(join(DEPLOY, "kubernetes")).map((name) => read(`kubernetes/${name}`));
  const manifests = Object.fromEntries(files.map((manifest) => [manifest.kind, manifest]));
  const { spec } = manifests.StatefulSet;
  const [container] = spec.template.spec.containers;

  test.each(files.map(({ kind }) => kind))("the %s fits its schema", (kind) => {
    expect(manifests[kind].apiVersion).toBe(KINDS[kind].apiVersion);
    new KINDS[kind](manifests[kind]).validate();
  });

  test("the ServiceMonitor reaches the pods through the Service, and keeps their labels", () => {
    const { Service: service, ServiceMonitor: monitor } = manifests;
    expect(service.metadata).toMatchObject({ name: spec.serviceName, labels: monitor.spec.selector.matchLabels });
    expect(spec.template.metadata.labels).toMatchObject(service.spec.selector);
    expect(service.spec.ports[0].targetPort).toBe(container.ports[0].name);
    expect(monitor.spec.endpoints).toMatchObject([{ port: service.spec.ports[0].name, honorLabels: true }]);
  });

  test.skipIf(lacks("prometheus"))("the pods pass their probes, and together forecast each series once", async () => {
    const instances = Array.from({ length: 12 }, (_, i) => `node-${i}:9100`);
    const history = Object.entries({ node_memory_MemAvailable_bytes: 1, node_memory_MemTotal_bytes: 4 }).flatMap(
      ([name, value]) =>
        instances.map((instance) => ({ name, labels: { instance }, step: 60, count: 240, value: () => value })),
    );
    const prometheus = await startPrometheus({ history });
    const forecastsOf = async (_, ordinal) => {
      const dir = tempDir();
      writeFileSync(join(dir, "sentinel.yaml"), manifests.ConfigMap.data["sentinel.yaml"]);
      const args = container.args
        .slice(1)
        .map((arg) => arg.replace("$(POD_INDEX)", ordinal).replace("/etc/sentinel", dir));
      const env = { SENTINEL_PROMETHEUS_URL: prometheus.url, SENTINEL_PORT: "tcp://127.0.0.1:8080" };
      const pod = await startSentinel(undefined, { dir, args, env });
      for (const probe of [container.startupProbe, container.livenessProbe, container.readinessProbe]) {
        expect((await pod.get(probe.httpGet.path)).status).toBe(200);
      }
      await pod.forecasting();
      const forecasts = await pod.metrics("node_memory_available_ratio_sentinel_predicted");
      await pod.stop();
      return forecasts.map(({ labels }) => labels.instance);
    };
    const shares = await Promise.all(Array.from({ length: spec.replicas }, forecastsOf));
    expect(shares.flat().sort()).toEqual(instances.sort());
    await prometheus.stop();
  });
});
