/** Seeded synthetic disks, as the share of space that is free at a time, and their replay through the pipeline. */
import { noise, START, simulate } from "../support/simulation.ts";

export const HOUR = 3600;
export const DAY = 86_400;

export type Disk = (time: number) => number;
export interface Reading {
  time: number;
  /** Seconds to the threshold. */
  expected: number;
  earliest: number;
}
export interface DiskWatch {
  granularity: string;
  lookback: string;
  horizon: string;
}

/** Bell-shaped, with a standard deviation of 1. */
export function jitter(time: number, seed: number): number {
  return noise(time, 3 * seed) + noise(time, 3 * seed + 1) + noise(time, 3 * seed + 2);
}

/** Noise that takes about `seconds` to change. */
function swell(time: number, seconds: number, seed: number): number {
  const knot = Math.floor(time / seconds);
  const part = time / seconds - knot;
  return (1 - part) * jitter(knot, seed + 100) + part * jitter(knot + 1, seed + 100);
}

/** Seconds since the last time that was `offset` into a period. */
const since = (time: number, offset: number, period = DAY): number => (time - offset) % period;

const steady =
  (seed: number, free = 0.4, size = 0.002): Disk =>
  (time) =>
    free + size * jitter(time, seed);

/** A job of an hour at 02:00 that takes 20% of the disk. `shape` gives the part taken for the part of the hour gone. */
const backedUp =
  (seed: number, shape: (part: number) => number, lateness = 0): Disk =>
  (time) => {
    const late = lateness * Math.abs(noise(Math.floor(time / DAY), seed));
    const part = since(time, 2 * HOUR + late) / HOUR;
    return steady(seed, 0.3, 0.0005)(time) - (part < 1 ? 0.2 * shape(part) : 0);
  };

/** Disks that never fill. */
export const QUIET: Record<string, (seed: number) => Disk> = {
  "steady and noisy": (seed) => steady(seed, 0.2, 0.01),
  "wandering by the hour": (seed) => (time) => steady(seed, 0.2, 0.0005)(time) + 0.015 * swell(time, HOUR, seed),
  "nightly backup, taken at once": (seed) => backedUp(seed, () => 1),
  "nightly backup, written over its hour": (seed) => backedUp(seed, (part) => part),
  "nightly backup, up to 40 minutes late": (seed) => backedUp(seed, (part) => part, 2400),
  "log rotated daily": (seed) => (time) => steady(seed, 0.5, 0.0005)(time) - (0.3 * since(time, 4 * HOUR)) / DAY,
  "one large file, copied in 10 minutes": (seed) => (time) =>
    steady(seed, 0.4, 0.0005)(time) - 0.15 * Math.min(1, Math.max(0, (time - START - 5 * HOUR) / 600)),
};

/** `disk` until `from`; from then on it also loses space at the pace that takes what it had then in `seconds`. */
export function filling(disk: Disk, from: number, seconds: number, free: number): Disk {
  return (time) => disk(time) - (free * Math.max(0, time - from)) / seconds;
}

/** Disks that start to fill at `from`, and are full about `seconds` later. */
export const FILLING: Record<string, (seed: number, from: number, seconds: number) => Disk> = {
  steady: (seed, from, seconds) => filling(steady(seed, 0.4, 0.0005), from, seconds, 0.4),
  noisy: (seed, from, seconds) => filling(steady(seed, 0.4, 0.005), from, seconds, 0.4),
  "in uneven bursts": (seed, from, seconds) => (time) =>
    filling(steady(seed, 0.4, 0.0005), from, seconds, 0.4)(time + 90 * swell(time, 300, seed)),
  "backed up": (seed, from, seconds) =>
    filling(
      backedUp(seed, (part) => part),
      from,
      seconds,
      0.3,
    ),
};

/** What `/metrics` would say of each disk at START and at each step of the next `seconds`. */
export async function replayDisks(watch: DiskWatch, disks: Disk[], seconds: number): Promise<Reading[][]> {
  const sim = await simulate(
    { metric: "free", threshold: { below: 0 }, query_delay: "0s", ...watch },
    disks.map((disk, i) => ({ labels: { disk: String(i) }, value: (time: number) => Math.max(0, disk(time)) })),
  );
  const [{ series, settings }] = sim.pipeline.watches;
  const readings: Reading[][] = disks.map(() => []);
  for (; sim.clock.seconds <= START + seconds; await sim.run(settings.stepSeconds)) {
    const time = sim.clock.seconds;
    series.forEach(({ expectedCrossing, earliestCrossing }, i: number): void => {
      const [expected, earliest] = [expectedCrossing, earliestCrossing].map((at) => Math.max(0, at - time));
      readings[i].push({ time, expected, earliest });
    });
  }
  await sim.stop();
  return readings;
}
