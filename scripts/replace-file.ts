import { renameSync, writeFileSync } from "node:fs";

/** Swaps the file in whole, so that a process that is starting never reads half of it. */
export function replaceFile(path: string, content: string | Uint8Array, mode = 0o644): void {
  const draft = `${path}.${process.pid}`;
  writeFileSync(draft, content, { mode });
  renameSync(draft, path);
}
