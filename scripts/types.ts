/**
 * Writes `build/index.d.ts`, the library's types. It is committed, since a git install runs no build. Without it a
 * user's tsc would check all of src/ under the user's own options.
 */
import { join } from "node:path";
import { build } from "rolldown";
import { dts } from "rolldown-plugin-dts";
import { replaceFile } from "./replace-file.ts";

const ROOT = join(import.meta.dirname, "..");
export const TYPES_FILE = join(ROOT, "build/index.d.ts");

export async function declarations(): Promise<string> {
  const { output } = await build({
    cwd: ROOT,
    input: join(ROOT, "src/index.ts"),
    external: /^[^./]/,
    plugins: [dts({ generator: "tsgo", dtsOnly: true })],
    experimental: { attachDebugInfo: "none" },
    logLevel: "silent",
    write: false,
  });
  return `// Written by \`bun run types\`.\n${output[0].code}`;
}

if (import.meta.main) replaceFile(TYPES_FILE, await declarations());
