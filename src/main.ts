#!/usr/bin/env bun
/** The `sentinel` command. As the root of the bundle it is also the library, and what each worker runs. */
import { isMainThread } from "node:worker_threads";

export * from "./index.ts";

// The bundler turns `import.meta.main` into a test that also passes when the bundle is imported.
const { main: isEntry } = import.meta;

if (isEntry && isMainThread) {
  void import("./cli/cli.ts").then(({ main }) => main(process.argv.slice(2)));
}
