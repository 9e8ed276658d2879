import type { Child } from "hono/jsx";
import type { Listing } from "../replies.ts";

const WIDTH = 84;
const HEIGHT = 30;

/** The recent samples and then the forecast, on a scale of their own. */
export function Spark({ times, actual, predicted, present }: Listing["rows"][number]["spark"]): Child {
  const future = predicted.map((value, i): number | null => (times[i] >= present ? value : null));
  const known = [...actual, ...future].filter((value): value is number => value !== null);
  const low = Math.min(...known);
  const spread = Math.max(...known) - low;
  const x = (i: number): number => ((times[i] - times[0]) / (times[times.length - 1] - times[0] || 1)) * WIDTH;
  const y = (value: number): number => 2 + (HEIGHT - 4) * (spread > 0 ? 1 - (value - low) / spread : 0.5);
  const points = (values: (number | null)[]): string =>
    values.flatMap((value, i) => (value === null ? [] : `${x(i).toFixed(1)},${y(value).toFixed(1)}`)).join(" ");
  return (
    <svg class="spark" width={WIDTH} height={HEIGHT} aria-hidden="true">
      <polyline class="actual" points={points(actual)} />
      <polyline class="future" points={points(future)} />
    </svg>
  );
}
