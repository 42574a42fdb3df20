import { sleep } from "./pauses.js";

/** Services take their time from here, so that a simulation can supply its own. */
export interface Clock {
  now(): number;
  /** Resolves after `ms`, or as soon as `signal` aborts. Never rejects. */
  sleep(ms: number, signal?: AbortSignal): Promise<void>;
  /** Lets heartbeats, signals and sockets have a turn during long work that never really waits. */
  breathe(): Promise<void>;
}

export const systemClock: Clock = {
  now: () => Date.now(),
  breathe: () => new Promise((resolve) => setImmediate(resolve)),
  sleep,
};
