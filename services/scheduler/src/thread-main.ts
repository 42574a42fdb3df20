// The entry of the scheduler's thread.
import { parentPort, workerData } from "node:worker_threads";
import { present } from "@earmark/core";
import { avroEvents } from "@earmark/protocol";
import {
  createEnvironment,
  EarmarkError,
  Health,
  hideSecrets,
  type Logger,
  supervise,
} from "@earmark/runtime";
import { Stores } from "@earmark/stores";
import { runScheduler } from "./service.js";
import { lendDoor } from "./thread-door.js";
import type { FromThread, SchedulerJob, ToThread } from "./thread-messages.js";

const job: SchedulerJob & { attempts: number; exited: Int32Array } = workerData;
const port = present(parentPort);
const send = (message: FromThread): void => port.postMessage(message);

class ForwardedHealth extends Health {
  override report(part: string, problem: string | null): void {
    send({ kind: "health", part, problem });
  }
}

function forwardedLogger(bound: object): Logger {
  const at = (level: "debug" | "info" | "warn" | "error") => (fields: object, message: string) => {
    const line = [{ ...bound, ...fields }, message];
    const json = JSON.stringify(line, (_, value) =>
      typeof value === "string" || typeof value === "bigint" ? hideSecrets(String(value)) : value,
    );
    send({ kind: "log", level, json });
  };
  const child = (fields: object): Logger => forwardedLogger({ ...bound, ...fields });
  return { debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error"), child };
}

for (const schema of job.writerSchemas) avroEvents.acceptWriter(schema);
const logger = forwardedLogger({});
const environment = { ...createEnvironment(logger, job.attempts), health: new ForwardedHealth() };
const stores = new Stores(job.stores, logger, false);
const stop = new AbortController();

const hand = stores.door && lendDoor(stores.door, send);

port.on("message", async (message: ToThread) => {
  if (message.kind === "hand") hand?.(message);
  else if (message.kind === "stop") stop.abort();
  else if (message.kind === "exit") process.exit();
  else send({ kind: "metrics", text: await environment.metrics.metrics() });
});
process.on("exit", () => {
  Atomics.store(job.exited, 0, 1);
  Atomics.notify(job.exited, 0);
});

try {
  const opened = await supervise(environment, "scheduler stores", stop.signal, () => stores.both());
  if (opened)
    await runScheduler(environment, opened.layout, opened.journals, job.options, stop.signal);
} catch (error) {
  // A thrown error would lose its class on the way, and with it the exit status.
  if (!(error instanceof EarmarkError)) throw error;
  send({ kind: "fault", code: error.code, message: error.message });
} finally {
  await stores.close();
  port.close();
}
