#!/usr/bin/env bun
/** The `sentinel` command. As the root of the bundle it is also the library, and what each worker runs. */
import { isMainThread } from "node:worker_threads";

export * from "./index.ts";

if (import.meta.main && isMainThread) {
  void import("./cli/cli.ts").then(({ main }) => main(process.argv.slice(2)));
}
