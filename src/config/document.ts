/** YAML (and so JSON) to plain values, with the place of each key. */
import {
  type Document,
  type ErrorCode,
  isAlias,
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  LineCounter,
  type Node,
  parseDocument,
  visit,
} from "yaml";
import { InputError } from "../runtime/errors.ts";
import type { Path } from "./problems.ts";

const MAX_DEPTH = 32;
const MAX_ALIASES = 10_000;
const MAX_VALUES = 1_000_000;

const QUOTE = 'put a value that holds ": ", or starts with one of * & ! | > % @ ` { [, in quotes';
const TOO_DEEP = `values are nested more than ${MAX_DEPTH} deep`;
/** The parser's own messages quote the text, which may be a secret. */
const SYNTAX: Partial<Record<ErrorCode, string>> = {
  TAB_AS_INDENT: "indent with spaces, not tabs",
  BAD_INDENT: "check the indentation, and that each bracket above is closed",
  BAD_DQ_ESCAPE: "a backslash in double quotes must be doubled; or use single quotes",
  MISSING_CHAR: "a closing quote or bracket, a comma, a dash, or a colon with a space after it is missing",
  MULTILINE_IMPLICIT_KEY: "a key needs a colon and a space after it",
  MULTIPLE_DOCS: "a config is one document; remove this ---",
  RESOURCE_EXHAUSTION: TOO_DEEP,
};
/** What pasting leaves in a line, and the parser blames on something else. */
const PASTED: readonly (readonly [RegExp, string])[] = [
  [/^\s*```/, "remove the ``` lines of the Markdown around it"],
  [/^\s*\/[/*]/, "a comment starts with #"],
  [/:\u00a0/, "the space after the colon is a no-break space; type it again"],
];
/** Keys whose values are text, so that `le: 1.0` and `password: 007` stay as they are written. */
const TEXT_KEYS = /^(id|name|username|password|credentials|control_token|read_token)$/i;
const TEXT_MAPS = /^(labels|headers|params)$/i;

export interface ConfigDocument {
  value: unknown;
  /** `name:line` of the key, or of the nearest one above it that is written out. */
  locate(path: Path): string;
}

const keyText = (key: unknown): string => (isScalar(key) ? (key.source ?? String(key.value)) : "");
const start = (node: unknown): number | undefined => (isNode(node) ? node.range?.[0] : undefined);

function offsetOf(document: Document, path: Path): number {
  let node: unknown = document.contents;
  let offset = start(node) ?? 0;
  for (const step of path) {
    if (isAlias(node)) node = node.resolve(document);
    let mark: unknown;
    if (isSeq(node)) {
      node = node.items[Number(step)];
      mark = node;
    } else if (isMap(node)) {
      const pair =
        node.items.find(({ key }) => keyText(key) === step) ??
        node.items.find(({ key }) => keyText(key).toLowerCase() === step);
      [mark, node] = [pair?.key, pair?.value];
    }
    offset = start(mark) ?? offset;
  }
  return offset;
}

/** Keeps text as it is written, and refuses repeated keys and aliases of nothing. */
function inspect(
  document: Document,
  rootKey: string,
  fail: (offset: number | undefined, message: string) => never,
): void {
  const anchors = new Set<string>();
  visit(document, {
    Node(place, node: Node, ancestors): void {
      if (ancestors.filter(isNode).length > MAX_DEPTH) fail(start(node), TOO_DEEP);
      if (node.anchor) anchors.add(node.anchor);
      if (isAlias(node) && !anchors.has(node.source)) fail(start(node), `this alias has no anchor above it; ${QUOTE}`);
      if (isMap(node)) {
        const seen = new Set<string>();
        for (const { key } of node.items) {
          if (!isScalar(key)) fail(start(key), `a key must be plain text; ${QUOTE}, and fill in any {{ template }}`);
          const name = keyText(key);
          if (seen.has(name) && name !== "<<")
            fail(start(key), `${name} is set twice; keep one, or start a new watch with a dash`);
          seen.add(name);
        }
      }
      if (isScalar(node) && place !== "key" && ["number", "boolean"].includes(typeof node.value)) {
        const keys = [rootKey, ...ancestors.filter(isPair).map((pair) => keyText(pair.key))];
        const isText = TEXT_KEYS.test(keys.at(-1) ?? "") || TEXT_MAPS.test(keys.at(-2) ?? "");
        if (isText && !keys.includes("model_options")) node.value = node.source;
      }
    },
  });
}

/** Aliases can make a value endless, or far larger than its text. */
function fitsLimits(root: unknown): boolean {
  let values = 0;
  const fits = (value: unknown, depth: number): boolean => {
    if (++values > MAX_VALUES || depth > MAX_DEPTH) return false;
    return typeof value !== "object" || value === null || Object.values(value).every((inner) => fits(inner, depth + 1));
  };
  return fits(root, 0);
}

/** Throws an InputError for bad syntax. `name` says where the text came from; `rootKey`, whose value it is. */
export function readDocument(text: string, name: string, rootKey = ""): ConfigDocument {
  const lineCounter = new LineCounter();
  // Old Mac line ends, and the no-break spaces that indentation has when it is copied from a web page.
  const plain = text.replace(/\r\n?/g, "\n").replace(/^[ \u00a0]+/gm, (indent) => " ".repeat(indent.length));
  const document = parseDocument(plain, {
    lineCounter,
    merge: true,
    uniqueKeys: false,
    prettyErrors: false,
    logLevel: "error",
  });
  const place = (offset = 0): string => `${name}:${lineCounter.linePos(offset).line}`;
  const fail = (offset: number | undefined, message: string): never => {
    throw new InputError(`${place(offset)}: ${message}`);
  };

  // Later syntax errors mostly follow from the first.
  const error = document.errors[0] ?? document.warnings.find(({ code }) => code === "TAG_RESOLVE_FAILED");
  if (error) {
    const line = plain.split("\n")[lineCounter.linePos(error.pos[0]).line - 1] ?? "";
    const pasted = PASTED.find(([pattern]) => pattern.test(line))?.[1];
    const advice = pasted ?? SYNTAX[error.code] ?? `check the indentation, and ${QUOTE}`;
    fail(error.pos[0], `not valid YAML at column ${lineCounter.linePos(error.pos[0]).col}: ${advice}`);
  }
  inspect(document, rootKey, fail);
  const tooMany = `aliases expand too far: the limits are ${MAX_ALIASES} uses of an anchor, ${MAX_VALUES} values and a depth of ${MAX_DEPTH}`;
  let value: unknown;
  try {
    value = document.toJS({ maxAliasCount: MAX_ALIASES + 1 });
  } catch (thrown) {
    const isLimit = thrown instanceof ReferenceError || thrown instanceof RangeError;
    throw new InputError(`${name}: ${isLimit ? tooMany : "each << must be followed by the alias of a map"}`);
  }
  if (!fitsLimits(value)) throw new InputError(`${name}: ${tooMany}`);
  return { value, locate: (path): string => place(offsetOf(document, path)) };
}
