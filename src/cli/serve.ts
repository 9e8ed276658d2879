import { readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { loadSettings, parseShard } from "../config/load.ts";
import type { Settings } from "../config/settings.ts";
import { InputError } from "../runtime/errors.ts";
import { Service } from "../service/service.ts";

export const HELP = `Usage: sentinel serve [--config FILE] [--prometheus-url URL] [--port N] [--shard I/N]

  --config FILE          default ./sentinel.yaml; with no file, Sentinel picks a few watches itself
  --prometheus-url URL   default http://localhost:9090
  --port N               default 8080
  --shard I/N            run shard I of N, counted from 0

The config is reloaded when the file changes, on SIGHUP and on POST /-/reload.
`;

const POLL_MILLISECONDS = 1000;

/**
 * Calls `changed` once the file's content has changed and then stood still for a poll, so that half a file is not read.
 * Polling also sees a symlink being swapped, which file events miss.
 */
function pollFile(path: string, changed: () => void): ReturnType<typeof setInterval> {
  const read = (): string | undefined => {
    try {
      return readFileSync(path, "latin1");
    } catch {
      return undefined;
    }
  };
  let loaded = read();
  let seen = loaded;
  return setInterval((): void => {
    const content = read();
    if (content === seen && content !== loaded) {
      loaded = content;
      changed();
    }
    seen = content;
  }, POLL_MILLISECONDS);
}

export async function run(args: string[]): Promise<number> {
  const text = { type: "string" } as const;
  const { values } = parseArgs({ args, options: { config: text, "prometheus-url": text, port: text, shard: text } });
  const flags = { prometheusUrl: values["prometheus-url"], port: values.port };
  let hadContent = false;
  const load = (): { settings: Settings; configured: boolean } => {
    const { settings, file, blank } = loadSettings({ file: values.config, flags, env: process.env });
    // `generate > sentinel.yaml` empties the file first. Taking that in would drop every watch, and the tokens.
    if (file !== undefined && blank && hadContent)
      throw new InputError(`${file} is empty; for no watches, write watches: []`);
    hadContent ||= !blank;
    return { settings, configured: file !== undefined || settings.watches.length > 0 };
  };
  const { settings, configured } = load();
  const shard = values.shard === undefined ? undefined : parseShard(values.shard);
  // A log on a full disk, or one whose reader has gone, must not end the service.
  process.stderr.on("error", (): void => {});
  const stopping = new Promise<void>((resolve): void => {
    for (const signal of ["SIGTERM", "SIGINT"]) process.on(signal, () => resolve());
  });
  const starting = Service.start(settings, { shard, load, configured });
  // The service logs a reload that it refuses.
  const reload = (): void => void starting.then((service) => service.reload()).catch((): void => {});
  process.on("SIGHUP", reload);
  const poll = pollFile(values.config ?? "sentinel.yaml", reload);
  const service = await starting.catch((error: unknown): never => {
    clearInterval(poll);
    throw error;
  });
  await stopping;
  await service.stop();
  service.log.info("stopped");
  // A user's model may have left a timer or a thread behind.
  process.exit(0);
}
