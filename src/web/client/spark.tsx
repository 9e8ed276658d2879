import type { ComponentChild } from "preact";
import type { Listing } from "../replies.ts";

const WIDTH = 84;
const HEIGHT = 30;
/** As a share of the level, so that the noise on a steady series looks small. */
const LEAST_SPREAD = 0.25;

/** The recent samples and then the forecast, on a scale of their own. */
export function Spark({ times, actual, predicted, present }: Listing["rows"][number]["spark"]): ComponentChild {
  const future = predicted.map((value, i): number | null => (times[i] >= present ? value : null));
  const known = [...actual, ...future].filter((value): value is number => value !== null);
  const [low, high] = [Math.min(...known), Math.max(...known)];
  const middle = (low + high) / 2;
  const spread = Math.max(high - low, Math.abs(middle) * LEAST_SPREAD) || 1;
  const x = (i: number): number => ((times[i] - times[0]) / (times[times.length - 1] - times[0] || 1)) * WIDTH;
  const y = (value: number): number => HEIGHT / 2 - ((HEIGHT - 4) * (value - middle)) / spread;
  const points = (values: (number | null)[]): string =>
    values.flatMap((value, i) => (value === null ? [] : `${x(i).toFixed(1)},${y(value).toFixed(1)}`)).join(" ");
  return (
    <svg class="spark" width={WIDTH} height={HEIGHT} aria-hidden="true">
      <polyline class="actual" points={points(actual)} />
      <polyline class="future" points={points(future)} />
    </svg>
  );
}
