/** From PromQL text to a syntax tree and its selectors. */
import type { SyntaxNode } from "@lezer/common";
import { parser } from "@prometheus-io/lezer-promql";
import { messageOf } from "../runtime/errors.ts";
import { ApiError, parseError } from "./api-error.ts";
import { LIMITS } from "./limits.ts";
import { unquote } from "./literals.ts";
import type { Matcher, MatcherCompiler, Selector } from "./matchers.ts";

const STRINGS_AND_COMMENTS = /"(?:[^"\\]|\\.)*"?|'(?:[^'\\]|\\.)*'?|`[^`]*`?|#.*/g;

/** Refuses a query that is too long or too deep, before any parser sees it. */
export function checkSize(text: string): void {
  const refuse = (problem: string): never => {
    throw new ApiError("bad_data", `the query ${problem}`);
  };
  if (text.length > LIMITS.queryCharacters) refuse(`is too long: the limit is ${LIMITS.queryCharacters} characters`);
  let depth = 0;
  let operators = 0;
  for (const char of text.replace(STRINGS_AND_COMMENTS, "")) {
    if (char === "(") depth += 1;
    else if (char === ")") depth -= 1;
    else if ("+-*/%^".includes(char)) operators += 1;
    if (depth > LIMITS.bracketDepth) refuse(`is nested too deeply: the limit is ${LIMITS.bracketDepth} brackets`);
  }
  if (operators > LIMITS.operators) {
    refuse(`is nested too deeply: the limit is ${LIMITS.operators} arithmetic operators`);
  }
}

/** Without comments. */
export function childrenOf(node: SyntaxNode): SyntaxNode[] {
  const children: SyntaxNode[] = [];
  for (let child = node.firstChild; child; child = child.nextSibling) {
    if (child.name !== "LineComment") children.push(child);
  }
  return children;
}

function syntaxError(text: string, at: number): ApiError {
  const lines = text.slice(0, at).split("\n");
  const found = at < text.length ? JSON.stringify(text.slice(at, at + 20)) : "end of input";
  const place = `${lines.length}:${lines[lines.length - 1].length + 1}`;
  return new ApiError("bad_data", `${place}: parse error: unexpected ${found}`);
}

export class Syntax {
  readonly root: SyntaxNode;
  readonly selectors: Selector[] = [];

  /** Throws an `ApiError` if the text is not PromQL. */
  constructor(private readonly text: string) {
    try {
      // Strict, since recovering from errors can take a thousand times as long as parsing.
      [this.root] = childrenOf(parser.configure({ strict: true }).parse(text).topNode);
    } catch (error) {
      throw syntaxError(text, Number(/\d+$/.exec(messageOf(error))?.[0] ?? 0));
    }
    this.root.cursor().iterate((node): void => {
      if (node.name === "VectorSelector") this.selectors.push(this.selector(node.node));
    });
  }

  textOf(node: SyntaxNode): string {
    return this.text.slice(node.from, node.to);
  }

  labelName(node: SyntaxNode): string {
    return node.name === "QuotedLabelName" ? unquote(this.textOf(node)) : this.textOf(node);
  }

  selector(node: SyntaxNode): Selector {
    const named = (value: string): Matcher => ({ name: "__name__", operator: "=", value });
    const list = node.getChild("LabelMatchers");
    const matchers = (list ? childrenOf(list) : []).map((matcher): Matcher => {
      if (matcher.name === "QuotedLabelName") return named(this.labelName(matcher));
      const [name, operator, value] = childrenOf(matcher);
      return {
        name: this.labelName(name),
        operator: this.textOf(operator) as Matcher["operator"],
        value: unquote(this.textOf(value)),
      };
    });
    const identifier = node.getChild("Identifier");
    if (!identifier) return matchers;
    if (matchers.some(({ name }) => name === "__name__")) throw parseError("metric name must not be set twice");
    return [named(this.textOf(identifier)), ...matchers];
  }
}

/** A `match[]` parameter. */
export function parseSelector(text: string, compiler: MatcherCompiler): Selector {
  const { root, selectors } = new Syntax(text);
  if (root.name !== "VectorSelector") throw parseError("match[] must be a series selector");
  if (selectors[0].every((matcher) => compiler.compile(matcher)(""))) {
    throw parseError("match[] must contain at least one non-empty matcher");
  }
  return selectors[0];
}
