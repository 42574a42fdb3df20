import { Worker } from "node:worker_threads";
import {
  EarmarkError,
  type ErrorCode,
  type LogFormat,
  type LogLevel,
  type ProcessEnvironment,
} from "@earmark/runtime";
import type { SchedulerOptions } from "@earmark/scheduler";
import type { StoreOptions } from "@earmark/stores";

export interface SchedulerJob {
  readonly stores: StoreOptions;
  readonly options: SchedulerOptions;
  readonly writerSchemas: readonly unknown[];
  readonly logLevel: LogLevel;
  readonly logFormat: LogFormat;
}

export interface LoggedAlarm {
  readonly ledger: string;
  readonly code: string;
  readonly message: string;
}

export type ToThread = "stop" | "exit" | "metrics";

export type FromThread =
  | { readonly kind: "health"; readonly part: string; readonly problem: string | null }
  | { readonly kind: "metrics"; readonly text: string }
  | ({ readonly kind: "alarm" } & LoggedAlarm)
  | { readonly kind: "fault"; readonly code: ErrorCode; readonly message: string };

const PART = "scheduler thread";
const EXIT_WAIT_MS = 5000;

/**
 * Where the scheduler shares a process, it gets a thread: a core of its own, and a large settlement
 * holds up no other service. It opens the stores for itself, as another process would.
 */
export function runSchedulerThread(
  { health, metrics, attempts }: ProcessEnvironment,
  job: SchedulerJob,
  signal: AbortSignal,
  onAlarm?: (alarm: LoggedAlarm) => void,
): Promise<void> {
  const exited = new Int32Array(new SharedArrayBuffer(4));
  // The bundle puts scheduler-main.ts beside every chunk.
  const thread = new Worker(new URL("./scheduler-main.js", import.meta.url), {
    workerData: { ...job, attempts, exited, sendsAlarms: onAlarm !== undefined },
    // Room for a reservation to be cleared before it is copied into the old generation.
    resourceLimits: { maxYoungGenerationSizeMb: 192 },
  });
  const send = (message: ToThread): void => thread.postMessage(message);
  const stop = (): void => send("stop");
  // A thread that is cut off inside SQLite's binding aborts the process, so it must leave by itself.
  const leaveFirst = (): void => {
    send("exit");
    Atomics.wait(exited, 0, 0, EXIT_WAIT_MS);
  };
  process.on("exit", leaveFirst);
  const scrapes: ((text: string) => void)[] = [];
  const scrape = (): Promise<string> =>
    new Promise((resolve) => {
      if (scrapes.push(resolve) === 1) send("metrics");
    });
  const answerScrapes = (text: string): void => {
    for (const resolve of scrapes.splice(0)) resolve(text);
  };

  health.report(PART, "starting");
  metrics.threads.add(scrape);
  if (signal.aborted) stop();
  signal.addEventListener("abort", stop);

  return new Promise((resolve, reject) => {
    let failure: unknown;
    thread.on("message", (message: FromThread) => {
      if (message.kind === "metrics") return answerScrapes(message.text);
      if (message.kind === "alarm") return onAlarm?.(message);
      if (message.kind === "fault") failure = new EarmarkError(message.code, message.message);
      else {
        health.report(message.part, message.problem);
        health.report(PART, null);
      }
    });
    thread.on("error", (error) => {
      failure = error;
    });
    thread.on("exit", () => {
      process.off("exit", leaveFirst);
      signal.removeEventListener("abort", stop);
      metrics.threads.delete(scrape);
      answerScrapes("");
      if (failure) reject(failure);
      else resolve();
    });
  });
}
