import { existsSync } from "node:fs";
import { Worker } from "node:worker_threads";
import type { Head } from "@earmark/journal";
import type { JournalPart } from "../log-reader.js";
import type { Range } from "./ranges.js";

/** Messages that a thread has yet to answer. Each holds a few megabytes at most. */
const MOST_UNANSWERED = 4;

export interface Job {
  readonly range: Range;
  readonly journals: readonly JournalPart[];
  /** The journal's, when a head hash was noted. */
  readonly notedLength: number | undefined;
}

/** What a range comes to, given the state that it began from. */
export interface Proof {
  readonly head: Head;
  /** Of the state that it ends in. Null at the end of the journal. */
  readonly seal: string | null;
  readonly decisions: number;
  /** The place at `notedLength`, if the range passed it. */
  readonly noted: Head | null;
}

export type ToThread =
  | { kind: "job"; job: Job }
  | { kind: "pieces"; payload: Uint8Array }
  | { kind: "entries"; entries: Uint8Array[] }
  | { kind: "seal" | "load" | "end" };

/** The bundle puts thread-main.ts beside every chunk. Null where another bundler has left it behind. */
export function threadProgram(): URL | null {
  if (!URL.canParse(import.meta.url)) return null;
  const program = new URL("./verify-main.js", import.meta.url);
  return existsSync(program) ? program : null;
}

/** A thread that answers each message in turn. Once it has ended, every call rejects. */
export class RangeThread {
  private readonly worker: Worker;
  private readonly waiting: { resolve(answer: unknown): void; reject(error: Error): void }[] = [];
  private readonly sent: Promise<unknown>[] = [];
  hasEnded = false;

  constructor(program: URL) {
    const execArgv = process.execArgv.filter((flag) => /^--(cpu|heap)-prof(-dir=.*)?$/.test(flag));
    // Room for a reservation to be cleared before it is copied into the old generation.
    const resourceLimits = { maxYoungGenerationSizeMb: 192 };
    this.worker = new Worker(program, { execArgv, resourceLimits })
      .on("message", (answer) => this.waiting.shift()?.resolve(answer))
      .on("error", () => void this.end())
      .on("exit", () => void this.end());
  }

  ask<Answer>(message: ToThread): Promise<Answer> {
    return new Promise((resolve, reject) => {
      if (this.hasEnded) throw new Error("the thread has ended");
      this.worker.postMessage(message);
      this.waiting.push({ resolve: resolve as (answer: unknown) => void, reject });
    });
  }

  /** Waits only while the thread is behind. */
  async send(message: ToThread): Promise<void> {
    const answered = this.ask(message);
    answered.catch(() => {});
    if (this.sent.push(answered) > MOST_UNANSWERED) await this.sent.shift();
  }

  async end(): Promise<void> {
    this.hasEnded = true;
    for (const { reject } of this.waiting.splice(0)) reject(new Error("the thread has ended"));
    await this.worker.terminate();
  }
}
