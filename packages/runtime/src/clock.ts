import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { hostname, uptime } from "node:os";
import { sleep } from "./pauses.js";

/** Services take their time from here, so that a simulation can supply its own. */
export interface Clock {
  /** The wall clock, which may be wrong and may jump. Measure a duration with `monotonic`. */
  now(): number;
  /** Whole milliseconds since the machine started. Setting the wall clock does not move it. */
  monotonic(): number;
  /** Equal in processes whose `monotonic` clocks are the same one. */
  boot(): string;
  /** Resolves after `ms`, or as soon as `signal` aborts. Never rejects. */
  sleep(ms: number, signal?: AbortSignal): Promise<void>;
  /** Lets heartbeats, signals and sockets have a turn during long work that never really waits. */
  breathe(): Promise<void>;
}

let startedAt = Number.NEGATIVE_INFINITY;
let wallLead = Number.POSITIVE_INFINITY;

/** `performance.now` stands still while the machine sleeps, so the uptime is asked when the wall clock jumps. */
function monotonic(): number {
  const running = performance.now();
  const lead = Date.now() - running;
  if (Math.abs(lead - wallLead) > 1000) {
    wallLead = lead;
    startedAt = Math.max(startedAt, uptime() * 1000 - running);
  }
  return Math.floor(startedAt + running);
}

function boot(): string {
  let name: string;
  try {
    name = readFileSync("/proc/sys/kernel/random/boot_id", "utf8");
  } catch {
    // Elsewhere than Linux, the minute of the boot. It changes with the wall clock, which errs safely.
    name = String(Math.round((Date.now() - monotonic()) / 60_000));
  }
  return createHash("sha256").update(`${hostname()} ${name}`).digest("hex").slice(0, 16);
}

export const systemClock: Clock = {
  now: () => Date.now(),
  monotonic,
  boot,
  breathe: () => new Promise((resolve) => setImmediate(resolve)),
  sleep,
};
