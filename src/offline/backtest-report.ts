/** The output formats of `sentinel backtest`. */
import { formatDuration } from "../runtime/duration.ts";
import type { Backtest, BacktestRow } from "./backtest.ts";
import { alignColumns, csvCell, numberFormat } from "./text.ts";

/** Another model must beat `auto` by this factor to be advised: less is within the luck of one history. */
const CLEARLY_BETTER = 0.98;

function advised({ ranking }: Backtest): Backtest["ranking"][number] {
  const auto = ranking.find(({ model }) => model === "auto");
  return auto && !(ranking[0].vsLastValue < CLEARLY_BETTER * auto.vsLastValue) ? auto : ranking[0];
}

function record(row: BacktestRow): Record<string, string | number> {
  return {
    model: row.model,
    granularity_seconds: row.stepSeconds,
    lead_seconds: row.leadSeconds,
    samples: row.samples,
    mae: row.error,
    last_value_mae: row.lastValueError,
    yesterday_mae: row.yesterdayError,
    vs_last_value: row.vsLastValue,
    vs_yesterday: row.vsYesterday,
    cover: row.cover,
  };
}

export function backtestJson(result: Backtest): string {
  const { rows, scored, refusals } = result;
  return `${JSON.stringify({ use: advised(result).model, series_count: scored, scores: rows.map(record), skipped: refusals })}\n`;
}

export function backtestCsv({ rows }: Backtest): string {
  const spell = (cell: string | number): string => {
    if (typeof cell === "string") return csvCell(cell);
    return Number.isNaN(cell) ? "" : String(cell);
  };
  const lines = [Object.keys(record(rows[0])), ...rows.map((row) => Object.values(record(row)).map(spell))];
  return `${lines.map((cells) => cells.join(",")).join("\n")}\n`;
}

function verdict(result: Backtest): string {
  const { model, vsLastValue } = advised(result);
  const subject = result.ranking.length > 1 ? `Use ${model}` : model;
  if (Number.isNaN(vsLastValue)) return `${subject}: nothing in this history moves, so there is no error to compare.`;
  const figure = `${subject}: over all leads, its error is ${vsLastValue.toFixed(2)} times that of the last value.`;
  if (vsLastValue < 1) return figure;
  return `${figure}\nThat is no better than repeating the last value: a longer lookback may show a cycle, or there may be none.`;
}

export function backtestTable(result: Backtest, confidence: number): string {
  const ratio = numberFormat(1);
  const sections = [...Map.groupBy(result.rows, (row) => row.stepSeconds)].map(([step, rows]) => {
    const spell = numberFormat(rows[0].lastValueError || rows[0].error);
    const cells = rows.map((row) => [
      row.model,
      formatDuration(row.leadSeconds),
      ...[row.error, row.lastValueError, row.yesterdayError].map(spell),
      ...[row.vsLastValue, row.vsYesterday].map(ratio),
      `${(100 * row.cover).toFixed(1)}%`,
    ]);
    const header = ["model", "lead", "error", "last value", "same time yesterday", "vs last", "vs yesterday", "cover"];
    return [
      `Steps of ${formatDuration(step)}, ${rows[0].samples} samples scored`,
      ...alignColumns([header, ...cells]),
    ].join("\n");
  });
  const legend = [
    `Errors are mean absolute errors over ${result.scored} series; "vs" is the model's over the other's, so below 1 is better.`,
    `Cover is the share of samples inside the band, which aims at ${Number((100 * confidence).toFixed(4))}%.`,
  ];
  return `${[...sections, legend.join("\n"), verdict(result)].join("\n\n")}\n`;
}
