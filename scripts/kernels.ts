/** Compiles `assembly/` to `build/kernels.wasm`. With `--check`, fails if the committed file differs instead. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import asc from "assemblyscript/asc";
import { replaceFile } from "./replace-file.ts";

const ROOT = join(import.meta.dirname, "..");
const FLAGS = ["-O3", "--noAssert", "--runtime", "minimal", "--use", "abort=", "--uncheckedBehavior", "always"];

/** Without `simd`, `ASC_FEATURE_SIMD` is false and the kernels take their scalar paths, for benchmarks. */
export async function compileKernels(entry = "assembly/index.ts", simd = true): Promise<Uint8Array<ArrayBuffer>> {
  let binary = new Uint8Array(0);
  const features = simd ? ["--enable", "simd"] : [];
  const { error, stderr } = await asc.main([entry, "--baseDir", ROOT, "-o", "out.wasm", ...FLAGS, ...features], {
    writeFile(_name: string, content: Uint8Array | string): void {
      if (typeof content !== "string") binary = new Uint8Array(content);
    },
  });
  if (error) throw new Error(`${error.message}\n${stderr.toString()}`);
  return binary;
}

if (import.meta.main) {
  const path = join(ROOT, "build/kernels.wasm");
  const binary = await compileKernels();
  if (!process.argv.includes("--check")) {
    replaceFile(path, binary);
  } else if (!readFileSync(path).equals(binary)) {
    console.error("build/kernels.wasm is older than assembly/: run `bun run kernels` and commit it");
    process.exit(1);
  }
}
