import { existsSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { EarmarkError, type ProcessEnvironment } from "@earmark/runtime";
import type { Door } from "@earmark/topics";
import { BorrowedDoor } from "./thread-door.js";
import type { FromThread, SchedulerJob, ToThread } from "./thread-messages.js";

/** The bundle puts thread-main.ts there, beside every chunk. */
const entry = (): URL => new URL("./scheduler-main.js", import.meta.url);

/** False where an application's own bundler has left the thread's file behind. */
export function canRunThread(): boolean {
  return URL.canParse(import.meta.url) && existsSync(entry());
}

const PART = "scheduler thread";
const EXIT_WAIT_MS = 5000;

/**
 * Where the scheduler shares a process, it gets a thread: a core of its own, and a large settlement
 * holds up no other service. It opens the stores for itself, as another process would.
 */
export function runSchedulerThread(
  { health, metrics, attempts, logger }: ProcessEnvironment,
  job: SchedulerJob,
  door: Door | undefined,
  signal: AbortSignal,
): Promise<void> {
  const exited = new Int32Array(new SharedArrayBuffer(4));
  const thread = new Worker(entry(), {
    workerData: { ...job, attempts, exited },
    // An application's own, such as --input-type, may not suit a thread.
    execArgv: process.execArgv.filter((flag) => /^--(cpu|heap)-prof(-dir=.*)?$/.test(flag)),
    // Room for a reservation to be cleared before it is copied into the old generation.
    resourceLimits: { maxYoungGenerationSizeMb: 192 },
  });
  const send = (message: ToThread): void => thread.postMessage(message);
  const borrowed = door && new BorrowedDoor(door, send);
  const stop = (): void => send({ kind: "stop" });
  // A thread that is cut off inside SQLite's binding aborts the process, so it must leave by itself.
  const leaveFirst = (): void => {
    send({ kind: "exit" });
    Atomics.wait(exited, 0, 0, EXIT_WAIT_MS);
  };
  process.on("exit", leaveFirst);
  const scrapes: ((text: string) => void)[] = [];
  const scrape = (): Promise<string> =>
    new Promise((resolve) => {
      if (scrapes.push(resolve) === 1) send({ kind: "metrics" });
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
      if ("turn" in message) return borrowed?.hear(message);
      if (message.kind === "log")
        return logger[message.level](...(JSON.parse(message.json) as [object, string]));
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
      borrowed?.close();
      if (failure) reject(failure);
      else resolve();
    });
  });
}
