import { Registry } from "prom-client";
import { systemClock } from "./clock.js";
import { Health } from "./health.js";
import type { Logger } from "./logger.js";
import type { Environment } from "./supervise.js";

/** The metrics of a process, those of its other threads included. */
export class ProcessMetrics extends Registry {
  readonly threads = new Set<() => Promise<string>>();

  override async metrics(): Promise<string> {
    const others = [...this.threads].map((read) => read());
    return (await Promise.all([super.metrics(), ...others])).join("\n");
  }
}

export interface ProcessEnvironment extends Environment {
  readonly metrics: ProcessMetrics;
}

export function createEnvironment(
  logger: Logger,
  attempts = Number.POSITIVE_INFINITY,
): ProcessEnvironment {
  return {
    clock: systemClock,
    logger,
    metrics: new ProcessMetrics(),
    health: new Health(),
    attempts,
  };
}
