import { describe, expect, test } from "bun:test";
import { join, resolve } from "node:path";
import { loadSettings, parseShard } from "../../src/config/load.ts";
import { folderWith, load, problems, refusal } from "./support.ts";

function loadIn(dir) {
  const before = process.cwd();
  process.chdir(dir);
  try {
    return loadSettings({ flags: {}, env: {} });
  } finally {
    process.chdir(before);
  }
}

describe("sources", () => {
  test("with no file, the defaults apply", () => {
    const dir = folderWith({});
    expect(loadIn(dir)).toEqual({
      blank: true,
      file: undefined,
      settings: {
        prometheus: { url: "http://localhost:9090", urlGiven: false, timeoutSeconds: 10, headers: {}, params: {} },
        port: 8080,
        listenAddress: "127.0.0.1",
        artifactStore: join(dir, "sentinel_artifacts"),
        maxVersions: 5,
        emitConfidenceBounds: false,
        watches: [],
      },
    });
  });

  test("./sentinel.yaml is found, and sentinel.yml is not passed over in silence", () => {
    const dir = folderWith({ "sentinel.yaml": "emitter_port: 1" });
    expect(loadIn(dir)).toMatchObject({ file: join(dir, "sentinel.yaml"), settings: { port: 1 } });
    expect(refusal(() => loadIn(folderWith({ "sentinel.yml": "" })))).toContain("--config sentinel.yml");
  });

  test("a file that was named must exist", () => {
    expect(refusal(() => loadSettings({ file: "absent.yaml", flags: {}, env: {} }))).toBe(
      "absent.yaml: cannot read the config (no such file)",
    );
  });

  test("flags beat variables, which beat the file", () => {
    const file = "emitter_port: 1\nprometheus_url: http://file\nscrape_timeout: 1\nmax_versions_per_metric: 2";
    const env = {
      SENTINEL_EMITTER_PORT: "2",
      SENTINEL_PROMETHEUS_URL: "http://env",
      SENTINEL_SCRAPE_TIMEOUT: "1m",
      SENTINEL_FORWARD_QUERIES: "true",
      SENTINEL_WATCHES: '[{"metric": "up"}]',
      SENTINEL_HEADERS: "{X-Scope-OrgID: 007}",
    };
    expect(load(file, { env })).toMatchObject({
      port: 2,
      maxVersions: 2,
      forwardQueries: true,
      watches: [{ id: "up" }],
      prometheus: { url: "http://env", urlGiven: true, timeoutSeconds: 60, headers: { "X-Scope-OrgID": "007" } },
    });
    expect(load(file, { env, flags: { port: "0", prometheusUrl: "http://flag" } })).toMatchObject({
      port: 0,
      prometheus: { url: "http://flag" },
    });
  });

  test("what Kubernetes injects is ignored, and so is an empty variable, unless it is a token", () => {
    const tcp = "tcp://127.0.0.1:8080";
    const env = {
      SENTINEL_PORT: tcp,
      SENTINEL_EMITTER_PORT: tcp,
      SENTINEL_SERVICE_HOST: "x",
      SENTINEL_PROMETHEUS_URL: "",
    };
    expect(load("", { env })).toEqual(load(""));
    expect(problems("", { env: { SENTINEL_READ_TOKEN: "" } })).toStartWith(
      "SENTINEL_READ_TOKEN: read_token must be text that is not empty",
    );
  });

  test("a token from a variable displaces the file's token file", () => {
    expect(load("control_token_file: absent", { env: { SENTINEL_CONTROL_TOKEN: "t\n" } }).controlToken).toEqual({
      value: "t",
    });
  });

  test("paths start at the file if they are written in it, and else at the working directory", () => {
    const dir = folderWith({ token: "t", "m.ts": "" });
    const file =
      "artifact_store: store\nread_token_file: token\nbasic_auth: {username: u, password_file: token}\nwatches: [{metric: a, model: m.ts}]";
    expect(load(file, { dir })).toMatchObject({
      artifactStore: join(dir, "store"),
      readToken: { file: join(dir, "token") },
      prometheus: { basicAuth: { username: { value: "u" }, password: { file: join(dir, "token") } } },
      watches: [{ model: { url: `file://${dir}/m.ts` } }],
    });
    expect(load(file, { dir, env: { SENTINEL_ARTIFACT_STORE: "here" } }).artifactStore).toBe(resolve("here"));
    expect(load("", { dir }).artifactStore).toBe(resolve("sentinel_artifacts"));
  });
});

describe("Prometheus", () => {
  test("credentials in the URL become basic auth", () => {
    expect(load("prometheus_url: https://me:p%40ss%@host:9/prom/").prometheus).toMatchObject({
      url: "https://host:9/prom",
      basicAuth: { username: { value: "me" }, password: { value: "p@ss%" } },
    });
  });

  test("authorization, TLS and parameters are spelled as in Prometheus", () => {
    const dir = folderWith({ "ca.pem": "x" });
    const file =
      "authorization: {credentials: 0x1F}\ntls_config: {ca_file: ca.pem, min_version: TLS13}\nparams: {dedup: false, a: [b, 1]}";
    expect(load(file, { dir }).prometheus).toMatchObject({
      authorization: { type: "Bearer", credentials: { value: "0x1F" } },
      tls: { ca: { file: join(dir, "ca.pem") }, minVersion: "TLS13", insecureSkipVerify: false },
      params: { dedup: ["false"], a: ["b", "1"] },
    });
  });
});

describe("errors", () => {
  test("come all at once, each with its place and key", () => {
    const file = `promethus_url: x
watches:
  - metric: a
    cron: never
    granulrity: 5m
  - metric: b

    horizon: 90s
  - labels: {a: b}
`;
    expect(problems(file, { flags: { port: "http" }, env: { SENTINEL_FORWARD_QUERIES: "maybe" } }).split("\n")).toEqual(
      [
        "--port: emitter_port must be a port from 0 to 65535",
        "s.yaml:1: promethus_url is not a known key; did you mean prometheus_url?",
        's.yaml:4: watches[0].cron must be a cron expression such as "0 */6 * * *" (it needs five fields)',
        "s.yaml:5: watches[0].granulrity is not a known key; did you mean granularity?",
        "s.yaml:8: watches[1].horizon must be a multiple of the granularity (1m), such as 1m or 2m",
        "s.yaml:9: watches[2] needs a metric, or a query and a name",
        "SENTINEL_FORWARD_QUERIES: forward_queries must be true or false",
      ],
    );
  });

  test.each([
    ["- metric: a", "s.yaml:1: the config must be a map"],
    ["watches:\n  metric: a", "s.yaml:1: watches must be a list; start each watch with a dash"],
    ["watches:\n- metric: a\n  metric: b", "s.yaml:3: metric is set twice"],
    ["watches: []\nWatches: []", "s.yaml:2: Watches is set twice"],
    ["watches:\n\t- metric: a", "s.yaml:2: not valid YAML at column 1: indent with spaces"],
    ["watches:\n- metric: a\n  cron: */5 * * * *", "s.yaml:3"],
    ["watches:\n- metric: {{ .Values.metric }}", "s.yaml:2: a key must be plain text"],
    ["a: 1\n---\nb: 2", "one document"],
    ["horizon: 1h", "it belongs to a watch"],
    ["__proto__: {emitter_port: 1}", "__proto__ is not a known key"],
    ["read_token:", "read_token must be text that is not empty"],
    ["read_token: a\nread_token_file: s.yaml", "s.yaml:2: read_token_file cannot be set beside read_token"],
    ["prometheus_url: localhost:9090", "must be an http or https URL"],
    ["prometheus_url: http://p/api/v1", "must end before /api/v1"],
    ["prometheus_url: http://p/?dedup=true", "put parameters under params"],
    ["listen_address: 0.0.0.0:8080", "the port goes in emitter_port"],
    ["scrape_timeout: 0", "scrape_timeout must be above 0"],
    ["basic_auth: {password: p}", "basic_auth needs a username"],
    [
      "prometheus_url: http://u:p@h\nauthorization: {credentials: c}",
      "s.yaml:2: authorization gives credentials, and so does prometheus_url",
    ],
    ["authorization: {type: Basic, credentials: c}", "use basic_auth"],
    ["tls_config: {cert_file: s.yaml}", "needs both halves"],
    ["tls_config: {ca: ca.pem}", "for a path, use ca_file"],
    ["params: {step: 1}", "params.step is set by Sentinel"],
  ])("%j: %s", (file, message) => expect(problems(file)).toContain(message));

  test.each([
    'control_token: "hunter2',
    "control_token: *hunter2",
    "control_token: &hunter2",
    "control_token: !hunter2",
    "control_token: !hunter2 x",
    "control_token: |hunter2",
    "control_token: @hunter2",
    "control_token: hunter2: x",
    'control_token: "\\hunter2"',
    "control_token: [hunter2]",
    "control_token: hunter2é",
    "control_token:hunter2",
    "control_token hunter2: x",
    "control_tokn: hunter2",
    "control_token_file: hunter2",
    "basic_auth: {username: u, password:hunter2}",
    "basic_auth: {username: u, password: a,hunter2}",
    "basic_auth: u:hunter2",
    "authorization: {type: Bearer hunter2}",
    "authorization: {hunter2}",
    'headers: {X-Key: "hunter2\\n"}',
    "headers: {X-Key:hunter2}",
    "tls_config: {key: hunter2}",
    "prometheus_url: u:hunter2@host",
    "prometheus_url: http://u:12/hunter2@host",
    "prometheus_url: http://host?key=hunter2",
  ])("never quote the secret in %j", (file) => expect(problems(file)).not.toContain("unter2"));
});

describe("limits", () => {
  test("a thousand watches may share an anchor", () => {
    const rest = Array.from({ length: 1000 }, (_, i) => `- {<<: *first, metric: m${i}}`);
    const { watches } = load(["watches:", "- &first {metric: m, lookback: 1d}", ...rest].join("\n"));
    expect(watches.at(-1)).toMatchObject({ id: "m999", lookbackSteps: 1440 });
  });

  const doubling = (link) =>
    Array.from({ length: 9 }, (_, i) => `a${i + 1}: &a${i + 1} ${link(Array(9).fill(`*a${i}`).join(","))}`);
  test.each([
    ["size", `# ${"x".repeat(2 ** 21)}`, "at most 2 MiB"],
    ["nesting", `a: ${"[".repeat(40)}${"]".repeat(40)}`, "nested more than 32 deep"],
    ["nesting past the stack", `a: ${"[".repeat(50000)}${"]".repeat(50000)}`, "nested more than 32 deep"],
    ["aliases", ["a0: &a0 [x]", ...doubling((uses) => `[${uses}]`)].join("\n"), "aliases expand too far"],
    ["merges", ["a0: &a0 {x: 1}", ...doubling((uses) => `{<<: [${uses}]}`)].join("\n"), "aliases expand too far"],
    ["an alias inside its anchor", "watches: [{metric: a, model_options: &o {o: *o}}]", "aliases expand too far"],
    ["problems shown", `watches: [${"1,".repeat(80)}]`, "and 30 more problems"],
  ])("%s", (_, file, message) => expect(problems(file)).toContain(message));
});

test("a shard is I/N, counted from 0", () => {
  expect(parseShard("2/3")).toEqual({ index: 2, count: 3 });
  expect(refusal(() => parseShard("3/3"))).toContain("the last of 3 is 2/3");
  for (const text of ["1", "0/0", "-1/2", "/3", "0/99999"])
    expect(refusal(() => parseShard(text))).toContain("must be I/N");
});
