/** The time of day, in Unix seconds with a fraction. Backtests and tests pass one that they move by hand. */
export interface Clock {
  now(): number;
}

export const systemClock: Clock = { now: (): number => Date.now() / 1000 };

export class SimulatedClock implements Clock {
  constructor(public seconds: number) {}

  now(): number {
    return this.seconds;
  }
}
