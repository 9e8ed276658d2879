/** The forecast metrics of `/metrics`, and the lines that one series adds to each. */
import type { WatchSettings } from "../config/settings.ts";
import { versionName } from "../pipeline/status.ts";
import type { Part, SeriesView } from "../pipeline/views.ts";

export interface Family {
  /** Follows the watch's name. */
  suffix: string;
  help: string;
  lineCount(watch: WatchSettings, emitBounds: boolean): number;
  /** `head` is the metric name and the labels up to `sentinel_horizon`, with the brace still open. */
  lines(head: string, series: SeriesView, watch: WatchSettings, now: number): string;
}

function spell(value: number): string {
  return value === Number.POSITIVE_INFINITY ? "+Inf" : String(value);
}

function steps(suffix: string, help: string, part: Part): Family {
  return {
    suffix,
    help,
    lineCount: (watch, emitBounds): number => (part === 0 || emitBounds ? watch.emitSteps.length : 0),
    lines(head, { forecast, active }, { emitSteps, horizonSteps, versionLabel }): string {
      const start = `${head}${versionLabel && active ? `,sentinel_version="${versionName(active.version)}"` : ""},sentinel_step="`;
      let text = "";
      for (const lead of emitSteps) text += `${start}${lead}"} ${forecast[part * horizonSteps + lead - 1]}\n`;
      return text;
    },
  };
}

function single(suffix: string, help: string, value: (series: SeriesView, watch: WatchSettings) => number): Family {
  return {
    suffix,
    help,
    lineCount: (): number => 1,
    lines: (head, series, watch): string => `${head}} ${spell(value(series, watch))}\n`,
  };
}

function extreme(pick: (a: number, b: number) => number): (series: SeriesView, watch: WatchSettings) => number {
  return ({ forecast }, { horizonSteps }): number => {
    let found = forecast[0];
    for (let i = 1; i < horizonSteps; i++) found = pick(found, forecast[i]);
    return found;
  };
}

export const FAMILIES: readonly Family[] = [
  steps("_sentinel_predicted", "Forecast, sentinel_step steps ahead.", 0),
  steps("_sentinel_predicted_lower", "Lower bound of the forecast.", 1),
  steps("_sentinel_predicted_upper", "Upper bound of the forecast.", 2),
  single("_sentinel_predicted_max", "Highest forecast within the horizon.", extreme(Math.max)),
  single("_sentinel_predicted_min", "Lowest forecast within the horizon.", extreme(Math.min)),
  single("_sentinel_anomaly_score", "How odd the newest samples are; above 1 is worth a look.", (s) => s.anomalyScore),
  {
    suffix: "_sentinel_time_to_threshold_seconds",
    help: "Time until the threshold is reached: 0 if it has been, +Inf if not within the horizon.",
    lineCount: (watch): number => (watch.threshold ? 2 : 0),
    lines(head, { expectedCrossing, earliestCrossing }, _, now): string {
      // 0 is kept for a threshold that a sample has reached.
      const left = (at: number): string =>
        at === Number.NEGATIVE_INFINITY ? "0" : spell(Math.max(1, Math.round(at - now)));
      const line = (bound: string, at: number): string => `${head},sentinel_bound="${bound}"} ${left(at)}\n`;
      return line("expected", expectedCrossing) + line("earliest", earliestCrossing);
    },
  },
];

/** How many series Prometheus gains for each one watched. */
export function emittedPerSeries(watch: WatchSettings, emitBounds: boolean): number {
  return FAMILIES.reduce((sum, family) => sum + family.lineCount(watch, emitBounds), 0);
}
