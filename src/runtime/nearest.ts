import { distance } from "fastest-levenshtein";

/**
 * Up to `count` candidates that `word` may be a slip for, best first; none if nothing is close. Letter case and
 * separators are free, a third of the letters may differ, and a name that holds the other whole counts as close.
 */
export function nearest(word: string, candidates: Iterable<string>, count = 3): string[] {
  const plain = (text: string): string => text.toLowerCase().replace(/[\s_.:-]/g, "");
  const wanted = plain(word);
  const allowed = Math.max(wanted.length > 3 ? 2 : 1, Math.floor(wanted.length / 3));
  const close: { candidate: string; edits: number }[] = [];
  for (const candidate of candidates) {
    const known = plain(candidate);
    const edits = distance(wanted, known);
    const held = Math.min(wanted.length, known.length) >= 4 && (known.includes(wanted) || wanted.includes(known));
    if (edits <= allowed || held) close.push({ candidate, edits });
  }
  return close
    .sort((a, b) => a.edits - b.edits)
    .slice(0, count)
    .map(({ candidate }) => candidate);
}
