import { describe, expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import { parse, stringify } from "yaml";
import { jsonSchema, SCHEMA_FILE } from "../../scripts/schema.ts";
import { resolveSettings } from "../../src/config/resolve.ts";
import { lacks, ROOT, run } from "../support/processes.ts";
import { folderWith } from "./support.ts";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const schema = JSON.parse(readFileSync(SCHEMA_FILE, "utf8"));
const fitsSchema = new Ajv({ allowUnionTypes: true }).compile(schema);
const SERVICE_KEYS = Object.keys(schema.properties).filter((key) => key !== "$schema");
const WATCH_KEYS = Object.keys(schema.properties.watches.items.properties);
const PROMETHEUS_KEYS = ["global", "scrape_configs", "remote_read", "rule_files"];

const holds = (value, keys) => keys.some((key) => Object.hasOwn(value ?? {}, key));
const examples = [...new Bun.Glob("*.md").scanSync(ROOT), ...new Bun.Glob("docs/*.md").scanSync(ROOT)]
  .sort()
  .flatMap((page) => {
    const text = read(page);
    return [...text.matchAll(/^ *```ya?ml\n(.*?)^ *```/gms)].map((block) => [
      `${page}:${text.slice(0, block.index).split("\n").length}`,
      parse(block[1], { merge: true }),
    ]);
  });

/** An example may be a whole config, a list of watches, or a few keys of one watch. */
function asSentinel(value) {
  if (Array.isArray(value)) return holds(value[0], ["metric", "query"]) && { watches: value };
  if (holds(value, SERVICE_KEYS)) return value;
  return (
    holds(value, WATCH_KEYS) &&
    !holds(value, ["services"]) && { watches: [{ ...(value.query ? {} : { metric: "m" }), ...value }] }
  );
}

function asPrometheus(value) {
  if (Array.isArray(value)) return holds(value[0], ["job_name"]) && { scrape_configs: value };
  return holds(value, PROMETHEUS_KEYS) && value;
}

const of = (kind) => examples.map(([place, value]) => [place, kind(value)]).filter(([, config]) => config);

/** Points each path at a file that exists. */
function withFiles(config, file) {
  const isPath = (key, value) => key.endsWith("_file") || (key === "model" && /[./]/.test(value));
  return JSON.parse(JSON.stringify(config, (key, value) => (isPath(key, value) ? file : value)));
}

describe("the JSON Schema", () => {
  test("is fresh; if not, run `bun run schema`", () => expect(schema).toEqual(jsonSchema()));

  test.each([
    [{ watchs: [] }],
    [{ emitter_port: "x" }],
    [{ watches: [{ model: 1 }] }],
    [{ watches: [{ exclude: [{ from: [], to: 1 }] }] }],
  ])("refuses %j", (config) => expect(fitsSchema(config)).toBe(false));
});

describe("the manual", () => {
  test("describes every key", () => {
    const page = read("docs/configuration.md");
    expect([...SERVICE_KEYS, ...WATCH_KEYS].filter((key) => !page.includes(`\`${key}\``))).toEqual([]);
  });

  test("has examples of both kinds", () => {
    expect(of(asSentinel).length).toBeGreaterThan(2);
    expect(of(asPrometheus).length).toBeGreaterThan(0);
  });

  test.each(of(asSentinel))("%s is a valid config", (_, config) => {
    resolveSettings(withFiles(config, join(folderWith({ file: "x" }), "file")));
    fitsSchema(config);
    expect(fitsSchema.errors).toBeNull();
  });

  test.skipIf(lacks("promtool")).each(of(asPrometheus))("%s passes promtool", async (_, config) => {
    const dir = folderWith({ "prometheus.yml": stringify(config) });
    const checked = await run(["promtool", "check", "config", "--syntax-only", join(dir, "prometheus.yml")]);
    expect(checked).toMatchObject({ code: 0, stderr: "" });
  });
});
