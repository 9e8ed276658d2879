import type { JobRunner } from "../training/workers.ts";
import { PRIORITY } from "./lifecycle.ts";
import type { Watch } from "./watch.ts";

/** A batch of a built-in model holds about this many samples, which is some tens of milliseconds of work. */
const BATCH_SAMPLES = 100_000;
const LARGEST_BATCH = 256;
/** Scheduled retrains start at this rate, one batch at a time, so that a large fleet's are spread over minutes. */
const CRON_SERIES_PER_SECOND = 500;
/** Batches of one watch between leaving the queue and being published. Workers wait while the main thread is behind. */
const MOST_BATCHES = 16;

/** Hands waiting series to the workers: by priority, and among equals to each watch in turn. */
export class TrainingQueue {
  readonly #batches = new Map<Watch, number>();
  #turn = 0;
  #cronRunning = false;
  #cronAllowance = CRON_SERIES_PER_SECOND;
  #lastTick = Number.NaN;

  /** `track` is given each piece of work as it starts. */
  constructor(
    private readonly runner: JobRunner,
    private readonly track: (work: Promise<unknown>) => void,
  ) {}

  tick(watches: readonly Watch[], now: number): void {
    const earned = Math.abs(now - this.#lastTick) * CRON_SERIES_PER_SECOND || 0;
    this.#cronAllowance = Math.min(CRON_SERIES_PER_SECOND, this.#cronAllowance + earned);
    this.#lastTick = now;
    for (let priority = 0; priority <= PRIORITY.cron; priority++) {
      for (let passed = 0; passed < watches.length; passed++) {
        this.#turn = (this.#turn + 1) % watches.length;
        if (this.#start(watches[this.#turn], priority)) passed = -1;
      }
    }
  }

  #start(watch: Watch, priority: number): boolean {
    const { model, lookbackSteps } = watch.settings;
    const paced = priority === PRIORITY.cron && model.kind === "built-in";
    if (watch.lifecycle.waiting(priority) === 0 || !this.runner.hasRoom(model)) return false;
    const batches = this.#batches.get(watch) ?? 0;
    if (batches >= (model.kind === "class" ? 1 : MOST_BATCHES)) return false;
    if (paced && (this.#cronRunning || this.#cronAllowance < 1)) return false;
    const size = model.kind === "built-in" ? Math.min(LARGEST_BATCH, Math.ceil(BATCH_SAMPLES / lookbackSteps)) : 1;
    const attempts = watch.lifecycle.take(priority, size);
    if (attempts.length === 0) return false;
    if (paced) {
      this.#cronRunning = true;
      this.#cronAllowance -= attempts.length;
    }
    this.#batches.set(watch, batches + 1);
    const running = this.runner.run(watch.job(attempts));
    this.track(running);
    this.track(
      watch.train(attempts, running).finally((): void => {
        if (paced) this.#cronRunning = false;
        const left = (this.#batches.get(watch) ?? 1) - 1;
        if (left > 0) this.#batches.set(watch, left);
        else this.#batches.delete(watch);
      }),
    );
    return true;
  }
}
