import { InputError } from "../runtime/errors.ts";

export type Path = readonly PropertyKey[];

/** Notes what is wrong at a key. The message continues a sentence that starts with the key, and holds no secret. */
export type Report = (path: Path, message: string) => void;

/** Where a key was set: a place in a file, a variable or a flag. */
export type Locate = (path: Path) => string | undefined;

const MAX_SHOWN = 50;

export function under(report: Report, ...prefix: Path): Report {
  return (path, message): void => report([...prefix, ...path], message);
}

/** `watches[0].horizon`. A key is cut at an odd character, since `password:hunter2` is one key to YAML. */
function spell(path: Path): string {
  const part = (key: PropertyKey): string =>
    typeof key === "number" ? `[${key}]` : `.${String(key).replace(/[:=\s].+/s, "…")}`;
  return path.map(part).join("").replace(/^\./, "");
}

/** Runs `work`, then throws one InputError with all that it reported, a line each. It may give up only after a report. */
export function collect<T>(work: (report: Report) => T | undefined, locate?: Locate): T {
  const problems: { path: Path; message: string }[] = [];
  const result = work((path, message): void => void problems.push({ path, message }));
  if (problems.length === 0 && result !== undefined) return result;
  const described = problems.slice(0, MAX_SHOWN).map(({ path, message }) => {
    const place = locate?.(path);
    return `${place ? `${place}: ` : ""}${spell(path) || "the config"} ${message}`;
  });
  const lines = [...new Set(described)];
  if (locate) lines.sort(new Intl.Collator("en", { numeric: true }).compare);
  if (problems.length > MAX_SHOWN) lines.push(`and ${problems.length - MAX_SHOWN} more problems`);
  throw new InputError(lines.join("\n"));
}
