/** Finds the table in a CSV: its delimiter, its header and its rows, among titles, comments and empty rows. */
import Papa from "papaparse";
import { InputError } from "../runtime/errors.ts";
import type { Column } from "./column.ts";
import { isMissing, isNumber } from "./numbers.ts";
import { isSurelyTime, isTime } from "./times.ts";

export interface Table {
  columns: Column[];
  delimiter: string;
  notes: string[];
}

interface Row {
  cells: string[];
  line: number;
}

/** In order of preference: a comma may as well be a decimal mark, and a space part of a date. */
const DELIMITERS = ["\t", ";", "|", ",", " "];
const SEPARATOR_LINE = /^"?sep=(.)"?[,;\t]*$/im;
const PREVIEW_ROWS = 200;
const SUMMARY = /^(?:grand )?(?:totals?|sum|average|mean|min|max|count)\b/i;

/** Spreadsheets write `="007"` to keep a cell as text. */
function clean(cell: string): string {
  return cell.trim().replace(/^=?"([^"]*)"$/, "$1");
}

function split(text: string, delimiter: string, preview: number): { rows: Row[]; unclosed?: number } {
  const { data, errors } = Papa.parse<string[]>(text, { delimiter, newline: "\n", preview });
  const rows: Row[] = [];
  let line = 1;
  let unclosed: number | undefined;
  for (const [i, raw] of data.entries()) {
    if (errors[0]?.row === i) unclosed = line;
    const cells = (delimiter === " " ? raw.filter(Boolean) : raw).map(clean);
    if (cells.some(Boolean)) rows.push({ cells, line });
    line += raw.reduce((count, cell) => count + (cell.includes("\n") ? cell.split("\n").length - 1 : 0), 1);
  }
  return { rows, unclosed };
}

/** Whether a row has a time and, in another cell, a value or a gap. */
function holdsSample({ cells }: Row, isWhen: (cell: string) => boolean = isTime): boolean {
  const when = cells.findIndex(isWhen);
  return (
    when >= 0 && !cells[0].startsWith("#") && cells.some((cell, i) => i !== when && (isMissing(cell) || isNumber(cell)))
  );
}

function findDelimiter(text: string): string {
  const counts = DELIMITERS.map((delimiter) => {
    const { rows } = split(text, delimiter, PREVIEW_ROWS);
    return rows.filter((row) => holdsSample(row) && (delimiter !== " " || row.cells.every(isBare))).length;
  });
  const most = Math.max(...counts);
  // With no sample in sight, the delimiter still decides which cell the error will name.
  if (most === 0) return DELIMITERS.find((delimiter) => text.slice(0, 1000).includes(delimiter)) ?? ",";
  return DELIMITERS[counts.findIndex((count) => count >= most / 2)];
}

function isBare(cell: string): boolean {
  return !/[,;|\t]/.test(cell);
}

function filled({ cells }: Row): number {
  return cells.findLastIndex(Boolean) + 1;
}

/** The position of the header, or -1, and of the first row of samples. */
function findStart(rows: readonly Row[]): { header: number; first: number } {
  const top = rows.slice(0, PREVIEW_ROWS);
  const sure = top.some((row) => holdsSample(row, isSurelyTime));
  const isSample = (row: Row): boolean => holdsSample(row, sure ? isSurelyTime : isTime);
  const isWords = (row: Row): boolean => filled(row) > 1 && !row.cells.some((cell) => isNumber(cell) || isTime(cell));
  // A title such as "Exported,2024-01-31," looks like a sample, but a header follows it.
  const first = top.findIndex((row, i) => isSample(row) && (isSample(top[i + 1] ?? row) || !isWords(top[i + 1])));
  if (first < 0) return { header: 0, first: 1 };
  const above = top.slice(0, first);
  const named = above.findLastIndex((row) => row.cells.some(isTimeName) && filled(row) > 1);
  const wide = above.findLastIndex(
    (row) => filled(row) >= Math.max(2, filled(top[first])) && !row.cells.some(isSurelyTime),
  );
  const header = named >= 0 ? named : wide;
  // A row of units under the header is passed over. A sample with a bad time or value is not: it must be reported.
  const isFlawed = (row: Row): boolean =>
    header < 0
      ? filled(row) > 1 && isSurelyTime(row.cells[0])
      : row.cells.some((cell) => isNumber(cell) || isTime(cell));
  return { header, first: top.findIndex((row, i) => i > header && (i === first || isFlawed(row))) };
}

export function isTimeName(name: string): boolean {
  return /^[#_@\s]*(?:(?:date|unix|epoch)?[ _-]?time(?:[ _-]?stamp)?|date|epoch|ts|ds|t)(?:[ _]*[([].*|[ _](?:m?s|utc))?$/i.test(
    name,
  );
}

export function readTable(source: string): Table {
  const lines = source.replace(/\r+\n?/g, "\n").replaceAll("\u001a", "");
  const declared = SEPARATOR_LINE.exec(lines.slice(0, 200));
  const text = declared ? lines.replace(declared[0], "") : lines;
  const delimiter = declared?.[1] ?? findDelimiter(text);
  const { rows, unclosed } = split(text, delimiter, 0);
  if (unclosed !== undefined) throw new InputError(`line ${unclosed}: a quote is not closed where its cell ends`);
  const { header, first } = findStart(rows);
  const names = header < 0 ? undefined : rows[header]?.cells;
  const isHeaderAgain = ({ cells }: Row): boolean => cells.every((cell, i) => cell === names?.[i]);
  const body = rows.slice(first).filter((row) => !row.cells[0].startsWith("#") && !isHeaderAgain(row));
  const notes: string[] = [];
  const isFooter = (row: Row): boolean =>
    SUMMARY.test(row.cells[0]) ? !row.cells.some(isSurelyTime) : filled(row) === 1 && !/^\d/.test(row.cells[0]);
  while (body.length > 1 && isFooter(body[body.length - 1]))
    notes.unshift(`line ${body.pop()?.line} is passed over: it holds no sample`);
  if (body.length === 0) throw new InputError("it has no rows of samples: each needs a time and a value");

  const width = (names ?? body[0].cells).length;
  const long = body.find((row) => filled(row) > width);
  if (long) {
    const hint = delimiter === "," ? "; a cell with a comma in it needs quotes" : "";
    throw new InputError(`line ${long.line} has ${filled(long)} cells where ${width} are expected${hint}`);
  }
  const lineNumbers = body.map((row) => row.line);
  const columns = Array.from({ length: width }, (_, i) => ({
    name: names?.[i].replace(/^#\s*/, "") ?? "",
    cells: body.map((row) => row.cells[i] ?? ""),
    lines: lineNumbers,
  }));
  return { columns: columns.filter((column) => column.name !== "" || column.cells.some(Boolean)), delimiter, notes };
}
