import { formatDuration } from "../runtime/duration.ts";

/** Work that ends sooner shows nothing. */
const QUIET_MILLISECONDS = 500;
const REDRAW_MILLISECONDS = 200;
const BAR_WIDTH = 24;
const CLEAR_LINE = "\r\u001b[K";

/** A bar on standard error, if that is a terminal. */
export class Progress {
  readonly #started = performance.now();
  #due = process.stderr.isTTY ? this.#started + QUIET_MILLISECONDS : Number.POSITIVE_INFINITY;
  #drawn = false;

  constructor(private readonly doing: string) {}

  /** `share` is above 0 and at most 1. */
  show(share: number): void {
    const now = performance.now();
    if (now < this.#due) return;
    this.#due = now + REDRAW_MILLISECONDS;
    this.#drawn = true;
    const bar = "█".repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, "░");
    const left = formatDuration(Math.ceil(((now - this.#started) * (1 / share - 1)) / 1000));
    process.stderr.write(`${CLEAR_LINE}${this.doing} ${bar} ${Math.floor(100 * share)}%, about ${left} left`);
  }

  clear(): void {
    if (this.#drawn) process.stderr.write(CLEAR_LINE);
  }
}
