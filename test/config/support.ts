import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { loadSettings } from "../../src/config/load.ts";
import { InputError } from "../../src/runtime/errors.ts";
import { tempDir } from "../support/processes.ts";

/** The message of the InputError that `work` must throw. */
export function refusal(work) {
  try {
    work();
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
  throw new Error("it was accepted");
}

export function folderWith(files) {
  const dir = tempDir();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), content);
  }
  return dir;
}

const scratch = tempDir();

/** The settings in a file with this content. */
export function load(content, { flags = {}, env = {}, dir = scratch } = {}) {
  mkdirSync(dir, { recursive: true });
  writeFileSync(join(dir, "s.yaml"), content);
  return loadSettings({ file: join(dir, "s.yaml"), flags, env }).settings;
}

/** What is wrong with a file, without its folder. */
export const problems = (content, options) => refusal(() => load(content, options)).replaceAll(`${scratch}/`, "");
