import { START, simulate } from "../support/simulation.ts";

/**
 * Starts the real pipeline with the first `known` values as its history, then feeds it the rest one step at a time.
 * Gives the published score of each value: 0 before the cold start and where the value is undefined, a gap.
 */
export async function scoresOf(values, { step = 60, known = 31, start = START, ...watch } = {}) {
  const first = Math.floor(start / step);
  const lookback = `${Math.max(30, known - 1) * step}s`;
  const sim = await simulate(
    { metric: "m", granularity: `${step}s`, horizon: `${step}s`, query_delay: "0s", lookback, ...watch },
    [{ value: (time) => values[time / step - first] }],
    { start: (first + known - 1) * step },
  );
  const scores = values.map(() => 0);
  for (let i = known - 1; i < values.length; i++) {
    if (values[i] !== undefined) scores[i] = sim.first().anomalyScore;
    await sim.run(step);
  }
  await sim.stop();
  return scores;
}

/** The positions of the scores above 1. */
export function alarms(scores) {
  return scores.flatMap((score, i) => (score > 1 ? [i] : []));
}
