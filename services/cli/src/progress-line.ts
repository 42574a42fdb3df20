// The entry of the thread that draws progress. It goes on while the main thread is busy in one long call.
import { writeSync } from "node:fs";
import { parentPort, workerData } from "node:worker_threads";
import { LINE, type LineJob } from "./progress.js";

const REDRAW_MS = 200;

const { state, startedAt, shownAfterMs, columns }: LineJob = workerData;
let text = "Working";
parentPort?.on("message", (latest: string) => {
  text = latest;
});

setInterval(() => {
  const elapsedMs = Date.now() - startedAt;
  const was = Atomics.load(state, 0);
  if (elapsedMs < shownAfterMs || was === LINE.held) return;
  if (Atomics.compareExchange(state, 0, was, LINE.drawing) !== was) return;
  try {
    const line = `${text} (${Math.floor(elapsedMs / 1000)} s)`;
    writeSync(2, `\r${line.slice(0, columns - 1)}\x1b[K`);
  } catch {
    // A terminal that is gone or full shows nothing, and the work goes on.
  }
  Atomics.store(state, 0, LINE.drawn);
  Atomics.notify(state, 0);
}, REDRAW_MS);
