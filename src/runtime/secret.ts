import { readFileSync } from "node:fs";

/** Given in place, or as the absolute path of a file that is read again each time it is needed. */
export type Secret = { value: string } | { file: string };

export function readSecret(secret: Secret): string {
  return "value" in secret ? secret.value : readFileSync(secret.file, "utf8").trim();
}
