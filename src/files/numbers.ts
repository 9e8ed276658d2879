/** Numbers as exports spell them: with either decimal mark, grouped digits, and Grafana's units. */
import { type Column, cellError } from "./column.ts";
import type { ReadOptions } from "./series.ts";

type Decimal = NonNullable<ReadOptions["decimal"]>;

const MISSING = /^(?:|[-–—?]|nan|[+-]?(?:inf(?:inity)?|∞)|null|nil|none|undefined|no data|#?n\/?a|\\N|#[\w/]+[!?])$/i;
const QUANTITY =
  /^([+-]?)[$€£¥]?\s?([+-]?)(\d(?:[\d.,'’]|\s(?=\d{3}))*|[.,]\d+)(e[+-]?\d+)?\s?([^\d\s.,:+-][^\d:]*)?$/i;
const DIGITS: Record<Decimal, RegExp> = {
  point: /^(?:\d*|[1-9]\d{0,2}(?:(?:,\d{2})*(?:,\d{3})+|(?:['’\s]\d{3})+))(?:\.\d*)?$/,
  comma: /^(?:\d*|[1-9]\d{0,2}(?:[.'’\s]\d{3})+)(?:,\d*)?$/,
};
/** Grafana scales each cell by itself, so one column mixes `900 ms` with `1.2 s`. */
const SCALES: readonly (readonly [RegExp, number])[] = [
  [/^ns$/, 1e-9],
  [/^[µμu]s$/, 1e-6],
  [/^ms$/, 1e-3],
  [/^mins?$/, 60],
  [/^(?:h|hours?)$/, 3600],
  [/^(?:d|days?)$/, 86_400],
  [/^weeks?$/, 604_800],
  [/^years?$/, 31_536_000],
  [/^Mil$/, 1e6],
  [/^Bil$/, 1e9],
  [/^Tri$/, 1e12],
  [/^m[WVA]$/, 1e-3],
];
const PLAIN_UNIT = /^(?:[%$€£¥sBbWVA]|°[CF]?|Hz|bytes|bits?|[a-z]+\/[sm]|B\/s|[a-z]{0,3}p[sm]|Bps)$/;
const PREFIXED = /^([kKMGTPE])(i?)\s?(.*)$/;

/** What a unit is worth in its base unit, or undefined if it is not known. */
function scaleOf(unit: string): number | undefined {
  if (unit === "" || PLAIN_UNIT.test(unit)) return 1;
  const named = SCALES.find(([pattern]) => pattern.test(unit));
  if (named) return named[1];
  const [, prefix, binary, base] = PREFIXED.exec(unit) ?? [];
  if (!prefix || (base !== "" && !PLAIN_UNIT.test(base))) return undefined;
  return (binary ? 1024 : 1000) ** ("KMGTPE".indexOf(prefix.toUpperCase()) + 1);
}

/** The value of a cell, or undefined if it is not a number with that decimal mark. */
function readNumber(cell: string, decimal: Decimal): number | undefined {
  const signed = cell
    .replace(/^'/, "")
    .replace("−", "-")
    .replace(/^\((.*)\)$/, "-$1")
    .replace(/^(.*\d)-$/, "-$1");
  const [, before, after, digits, exponent = "", unit = ""] = QUANTITY.exec(signed) ?? [];
  const scale = scaleOf(unit);
  if (digits === undefined || scale === undefined || !DIGITS[decimal].test(digits)) return undefined;
  const plain = decimal === "point" ? digits.replace(/[^\d.]/g, "") : digits.replace(/[^\d,]/g, "").replace(",", ".");
  return Number(`${before || after}${plain}${exponent}`) * scale;
}

export function isMissing(cell: string): boolean {
  return MISSING.test(cell);
}

export function isNumber(cell: string): boolean {
  return readNumber(cell, "point") !== undefined || readNumber(cell, "comma") !== undefined;
}

/** The decimal mark of a file, from its first number that can be read in one way only. */
export function findDecimal(columns: readonly Column[], delimiter: string): Decimal {
  let doubt: { column: Column; row: number } | undefined;
  for (const column of columns) {
    for (const [row, cell] of column.cells.entries()) {
      if (!/[.,]/.test(cell)) continue;
      const [point, comma] = [readNumber(cell, "point"), readNumber(cell, "comma")];
      if (point === undefined && comma === undefined) continue;
      if (point === undefined || comma === undefined) return point === undefined ? "comma" : "point";
      // Where semicolons part the cells, 1,234 has a decimal comma; anywhere else 1.234 has a decimal point.
      if (cell.includes(",") !== (delimiter === ";")) doubt ??= { column, row };
    }
  }
  if (!doubt) return delimiter === ";" ? "comma" : "point";
  const problem = "may have a decimal mark or a thousands separator: pass --decimal point or --decimal comma";
  throw cellError(doubt.column, doubt.row, problem);
}

/** NaN stands for a missing value. */
export function parseNumbers(column: Column, decimal: Decimal): Float64Array {
  const plain = decimal === "point" ? /^-?\d+(?:\.\d+)?$/ : /^-?\d+$/;
  return Float64Array.from(column.cells, (cell, row) => {
    if (plain.test(cell)) return Number(cell);
    const value = isMissing(cell) ? Number.NaN : readNumber(cell, decimal);
    if (value !== undefined) return value;
    throw cellError(column, row, isNumber(cell) ? `is not a number with a decimal ${decimal}` : "is not a number");
  });
}
