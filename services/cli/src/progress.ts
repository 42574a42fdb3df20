import { fstatSync } from "node:fs";
import { Worker } from "node:worker_threads";

/** The terminal's last line, as two threads share it. While the main one holds it, nothing is drawn. */
export const LINE = { clear: 0, drawing: 1, drawn: 2, held: 3 } as const;

export interface LineJob {
  /** One of `LINE`. */
  readonly state: Int32Array;
  readonly startedAt: number;
  readonly shownAfterMs: number;
  readonly columns: number;
}

const SHOWN_AFTER_MS = 1000;
const SUMMARY_AFTER_MS = 2000;
const LEAST_STAGE_MS = 100;

let meter: Meter | undefined;

/**
 * Says how far the command has come: call it for a batch, not for each record. Without a total, `done`
 * is in bytes. Off a terminal it does nothing.
 */
export function progress(activity: string, done: number, total?: number): void {
  meter?.advance(activity, done, total);
}

/** What the summary says was done, such as "Read 12 events". */
export function achieved(deed: string): void {
  if (meter) meter.deed = deed;
}

/** Runs a command. If it is long, a terminal shows on one line how far it has come, and then a summary. */
export async function withProgress<T>(work: () => Promise<T>): Promise<T> {
  if (!process.stderr.isTTY) return work();
  const running = new Meter();
  meter = running;
  try {
    const result = await work();
    if (performance.now() >= SUMMARY_AFTER_MS) process.stderr.write(`${running.summary()}\n`);
    return result;
  } finally {
    meter = undefined;
    running.close();
  }
}

const seconds = (ms: number): string => `${(ms / 1000).toFixed(1)} s`;

class Meter {
  deed = "Done";
  private readonly state = new Int32Array(new SharedArrayBuffer(4));
  private readonly thread: Worker | undefined;
  private readonly spentMs = new Map<string, number>();
  private stage: { activity: string; sinceMs: number } | undefined;
  private text = "";

  constructor() {
    if (process.env.TERM === "dumb") return;
    const workerData: LineJob = {
      state: this.state,
      startedAt: performance.timeOrigin,
      shownAfterMs: SHOWN_AFTER_MS,
      columns: process.stderr.columns || 80,
    };
    // The bundle puts progress-line.ts beside every chunk.
    this.thread = new Worker(new URL("./progress-line.js", import.meta.url), { workerData });
    this.thread.on("error", () => {}).unref();
    this.giveWayTo(process.stderr);
    // A pipe often ends on the same terminal, and one that is full holds the line for its pager.
    if (!fstatSync(1).isFile()) this.giveWayTo(process.stdout);
    process.on("exit", () => this.hold());
  }

  advance(activity: string, done: number, total?: number): void {
    const isOver = total !== undefined && done >= total;
    if (isOver || activity !== this.stage?.activity) this.endStage();
    if (!isOver) this.stage ??= { activity, sinceMs: performance.now() };
    const amount = total ? `${Math.floor((done * 100) / total)}%` : `${Math.floor(done / 1e6)} MB`;
    const text = isOver ? "Working" : `${activity}: ${amount}`;
    if (text !== this.text) this.thread?.postMessage(text);
    this.text = text;
  }

  summary(): string {
    this.endStage();
    const stages = [...this.spentMs]
      .filter(([, ms]) => ms >= LEAST_STAGE_MS)
      .map(([activity, ms]) => `${activity.toLowerCase()} ${seconds(ms)}`);
    const parts = stages.length > 0 ? ` (${stages.join(", ")})` : "";
    return `${this.deed} in ${seconds(performance.now())}${parts}.`;
  }

  close(): void {
    this.hold();
    void this.thread?.terminate();
  }

  private endStage(): void {
    if (!this.stage) return;
    const { activity, sinceMs } = this.stage;
    this.spentMs.set(activity, (this.spentMs.get(activity) ?? 0) + performance.now() - sinceMs);
    this.stage = undefined;
  }

  /** Whoever writes to the stream, a logger or another thread too, finds the line clear. */
  private giveWayTo(stream: NodeJS.WriteStream): void {
    const { write } = stream;
    stream.write = (...args: unknown[]): boolean => {
      const isOurs = this.hold();
      try {
        return Reflect.apply(write, stream, args);
      } finally {
        if (isOurs) this.releaseAfter(stream);
      }
    };
  }

  private releaseAfter(stream: NodeJS.WriteStream): void {
    const release = (): void => {
      if (meter === this) Atomics.store(this.state, 0, LINE.clear);
    };
    if (stream.writableNeedDrain) stream.once("drain", release);
    else release();
  }

  /** Clears the line, and keeps it so. False if it was held already. */
  private hold(): boolean {
    for (;;) {
      Atomics.wait(this.state, 0, LINE.drawing);
      const was = Atomics.load(this.state, 0);
      if (was === LINE.drawing || Atomics.compareExchange(this.state, 0, was, LINE.held) !== was)
        continue;
      if (was === LINE.drawn) process.stderr.write("\r\x1b[K");
      return was !== LINE.held;
    }
  }
}
