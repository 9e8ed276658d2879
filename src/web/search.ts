import type { WatchSettings } from "../config/settings.ts";
import type { SeriesView } from "../pipeline/views.ts";
import { InputError } from "../runtime/errors.ts";
import { escapeLabelValue } from "../series/labels.ts";

const MAX_TERMS = 32;
const TERM = /(\w+)="((?:[^"\\]|\\.)*)"|(\w+)="?([^\s,{}]*)|[^\s,{}]+/g;

function literal(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

/** Each pattern is literal text, to be found in a series' `labelText`. */
function patternOf([word, label, quoted, openLabel, start]: RegExpExecArray): RegExp {
  if (label) return new RegExp(`(?:^|,)${label}="${literal(quoted)}"`, "i");
  if (openLabel) return new RegExp(`(?:^|,)${openLabel}="${literal(escapeLabelValue(start))}`, "i");
  return new RegExp(literal(escapeLabelValue(word)), "i");
}

/**
 * Every term must match, in any letter case: a word anywhere in the watch's id or the labels, `job=ap` at the start of
 * a label's value, `job="api"` on all of it. So a selector can be pasted as it is.
 */
export function parseSearch(text: string): (settings: WatchSettings) => (series: SeriesView) => boolean {
  const patterns = Array.from(text.matchAll(TERM), patternOf);
  if (patterns.length > MAX_TERMS) throw new InputError(`a search can have at most ${MAX_TERMS} words`);
  return ({ id, name }) => {
    const left = patterns.filter((pattern): boolean => !pattern.test(id) && !pattern.test(name));
    return ({ labelText }): boolean => left.every((pattern): boolean => pattern.test(labelText));
  };
}
