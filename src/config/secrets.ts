import { resolve } from "node:path";
import { readSecret, type Secret } from "../runtime/secret.ts";
import type { Report } from "./problems.ts";

/** Why a file could not be read, without its path, in case a secret was put where its path belongs. */
export function unreadable(error: unknown): string {
  const { code, name } = error as NodeJS.ErrnoException;
  const known: Record<string, string> = {
    ENOENT: "no such file",
    EACCES: "permission denied",
    EISDIR: "it is a directory",
  };
  return known[code ?? ""] ?? code ?? name;
}

/** The secret given as `key` or as `key_file`. A file must be readable now, and is read again at each use. */
export function resolveSecret<Key extends string>(
  keys: { [name in Key | `${Key}_file`]?: string },
  key: Key,
  baseDir: string,
  report: Report,
): Secret | undefined {
  const fileKey = `${key}_file` as const;
  const value = keys[key];
  const path = keys[fileKey];
  if (path === undefined) return value === undefined ? undefined : { value };
  if (value !== undefined) report([fileKey], `cannot be set beside ${key}; keep one of them`);
  const secret = { file: resolve(baseDir, path) };
  try {
    if (readSecret(secret) === "") report([fileKey], "names an empty file");
  } catch (error) {
    report([fileKey], `names a file that cannot be read (${unreadable(error)}); a relative path starts at ${baseDir}`);
  }
  return secret;
}

/** A secret that travels in a header as it is. The newline that `echo` leaves in a variable is dropped. */
export function resolveToken<Key extends string>(...args: Parameters<typeof resolveSecret<Key>>): Secret | undefined {
  const [, key, , report] = args;
  const secret = resolveSecret(...args);
  if (!secret || "file" in secret) return secret;
  const value = secret.value.trim();
  if (!/^[ -~]+$/.test(value)) report([key], "must be one line of ASCII text, since it is sent in a header");
  return { value };
}
