import { availableParallelism } from "node:os";
import type { ModelChoice } from "../models/model.ts";
import { type Job, type Outcome, runJob } from "./job.ts";
import { Lane } from "./lane.ts";

/** Where jobs run. */
export interface JobRunner {
  /** Whether a training job for this model would start at once. */
  hasRoom(choice: ModelChoice): boolean;
  /** Never rejects. */
  run<J extends Job>(job: J): Promise<Outcome<J>[]>;
  close(): void;
}

/** Runs every job on the calling thread, for backtests and for a class that no worker can import. */
export const inlineRunner: JobRunner = { hasRoom: (): boolean => true, run: runJob, close(): void {} };

const MOST_THREADS = 8;
const THREADS_PER_MODULE = 2;

/**
 * Runs jobs on worker threads. The built-in models share one set. Each module of a user's has its own for training
 * and one more for forecasts, so that a slow or hung model holds up nothing else.
 */
export class Workers implements JobRunner {
  readonly #lanes = new Map<string, Lane[]>();

  hasRoom(choice: ModelChoice): boolean {
    return choice.kind === "class" || this.#leastBusy(choice, "train").load === 0;
  }

  run<J extends Job>(job: J): Promise<Outcome<J>[]> {
    return job.choice.kind === "class" ? runJob(job) : this.#leastBusy(job.choice, job.kind).run(job);
  }

  close(): void {
    for (const lane of [...this.#lanes.values()].flat()) lane.close();
  }

  #leastBusy(choice: ModelChoice, kind: Job["kind"]): Lane {
    const key = choice.kind === "module" ? `${kind} ${choice.url}` : kind;
    let lanes = this.#lanes.get(key);
    if (!lanes) {
      const threads = choice.kind === "module" ? THREADS_PER_MODULE : Math.min(availableParallelism(), MOST_THREADS);
      lanes = Array.from({ length: kind === "train" ? threads : 1 }, () => new Lane());
      this.#lanes.set(key, lanes);
    }
    return lanes.reduce((best, lane) => (lane.load < best.load ? lane : best));
  }
}
