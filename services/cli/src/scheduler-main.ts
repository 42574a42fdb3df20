// The entry of the scheduler's thread.
import { parentPort, workerData } from "node:worker_threads";
import { present } from "@earmark/core";
import { avroEvents } from "@earmark/protocol";
import {
  createEnvironment,
  createLogger,
  EarmarkError,
  Health,
  type Logger,
  supervise,
} from "@earmark/runtime";
import { runScheduler } from "@earmark/scheduler";
import { Stores } from "@earmark/stores";
import type { FromThread, SchedulerJob, ToThread } from "./services/scheduler-thread.js";

const job: SchedulerJob & { attempts: number; exited: Int32Array; sendsAlarms: boolean } =
  workerData;
const port = present(parentPort);
const send = (message: FromThread): void => port.postMessage(message);

class ForwardedHealth extends Health {
  override report(part: string, problem: string | null): void {
    send({ kind: "health", part, problem });
  }
}

/** For a command that reports alarms itself. Their log lines are those that count `alarms`. */
const sendingAlarms = (logger: Logger): Logger => ({
  debug: (fields, message) => logger.debug(fields, message),
  info: (fields, message) => logger.info(fields, message),
  error: (fields, message) => logger.error(fields, message),
  warn(fields, message) {
    if (!("alarms" in fields)) return logger.warn(fields, message);
    const { ledger, code } = Object(fields);
    send({ kind: "alarm", ledger, code, message });
  },
  child: (fields) => sendingAlarms(logger.child(fields)),
});

for (const schema of job.writerSchemas) avroEvents.acceptWriter(schema);
const plain = createLogger(job.logLevel, job.logFormat);
const logger = job.sendsAlarms ? sendingAlarms(plain) : plain;
const environment = { ...createEnvironment(logger, job.attempts), health: new ForwardedHealth() };
const stores = new Stores(job.stores, logger, false);
const stop = new AbortController();

port.on("message", async (message: ToThread) => {
  if (message === "stop") stop.abort();
  else if (message === "exit") process.exit();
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
