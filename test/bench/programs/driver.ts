// Sends the work to one contender and times its answers. Each contender has a driver of its own.
import { setImmediate as breathe, setTimeout as sleep } from "node:timers/promises";
import type { Answers } from "../approvals.js";
import type { Client, Listener } from "../clients/client.js";
import { positionOf, RELAYED, REPEATED, RETRY_DISTANCE, type Shape, Work } from "../work.js";
import { die, serve } from "./serve.js";

const SILENCE_MS = 120_000;

/** Loaded on demand, so that a process holds only the code that it runs. */
const CLIENTS = {
  library: async () => (await import("../clients/library.js")).libraryClient,
  kafka: async () => (await import("../clients/topics.js")).kafkaClient,
  postgres: async () => (await import("../clients/postgres.js")).postgresClient,
  redis: async () => (await import("../clients/redis.js")).redisClient,
};

export type ClientKind = keyof typeof CLIENTS;

export interface Load {
  readonly shape: Shape;
  readonly count: number;
  /** Sends on this schedule, whatever the answers do. When absent, as fast as they allow. */
  readonly perSecond?: number;
  /** Each is sent when the one before has its answer. */
  readonly isAlone?: boolean;
}

export interface Result extends Answers {
  readonly expected: Uint8Array;
  /** From the first send to the last answer. */
  readonly elapsedMs: number;
  /** On a schedule: for each withdrawal, from when it was due to be sent, so that no stall hides. */
  readonly waitsMs?: Float64Array;
}

class Round {
  private readonly first: number;
  private readonly verdicts: Uint8Array;
  private readonly expected: Uint8Array;
  private readonly waitsMs: Float64Array | undefined;
  private readonly began = performance.now();
  private sent = 0;
  private sentAt = 0;
  private answered = 0;
  private awaited = 0;
  private wake = (): void => {};

  constructor(
    private readonly client: Client,
    private readonly work: Work,
    private readonly load: Load,
  ) {
    this.first = work.position;
    this.verdicts = new Uint8Array(load.count);
    this.expected = new Uint8Array(load.count);
    this.waitsMs = load.perSecond || load.isAlone ? new Float64Array(load.count) : undefined;
  }

  async run(): Promise<Result> {
    let heard = -1;
    const watchdog = setInterval(() => {
      if (heard === this.answered) die(`No answer in ${SILENCE_MS} ms, after ${heard}.`);
      heard = this.answered;
    }, SILENCE_MS);
    await (this.load.isAlone ? this.oneByOne() : this.load.perSecond ? this.pace() : this.flood());
    await this.until(this.load.count);
    clearInterval(watchdog);
    const { first, verdicts, expected, waitsMs } = this;
    return { first, verdicts, expected, waitsMs, elapsedMs: performance.now() - this.began };
  }

  answer(id: string, verdict: number): void {
    let index = positionOf(id) - this.first;
    // A retry's answer may come first, on another connection.
    const isRetry = verdict === RELAYED ? this.verdicts[index] !== 0 : verdict > REPEATED;
    if (isRetry) index += RETRY_DISTANCE;
    if (this.verdicts[index] !== 0 || index >= this.sent) die(`${id} was answered once too often.`);
    this.verdicts[index] = verdict;
    if (this.waitsMs) this.waitsMs[index] = performance.now() - this.dueAt(index);
    if (++this.answered === this.awaited) this.wake();
  }

  private async flood(): Promise<void> {
    const { portion, window } = this.client;
    while (this.sent < this.load.count) {
      await this.until(this.sent + portion - window);
      this.send(Math.min(portion, this.load.count - this.sent));
      await breathe();
    }
  }

  private async oneByOne(): Promise<void> {
    while (this.sent < this.load.count) {
      this.sentAt = performance.now();
      this.send(1);
      await this.until(this.sent);
    }
  }

  private async pace(): Promise<void> {
    while (this.sent < this.load.count) {
      const now = performance.now();
      let end = this.sent;
      while (end < this.load.count && this.dueAt(end) <= now) end++;
      if (end > this.sent) this.send(end - this.sent);
      await sleep(1);
    }
  }

  private dueAt(index: number): number {
    if (this.load.isAlone) return this.sentAt;
    return this.began + (index * 1000) / (this.load.perSecond ?? 1);
  }

  private send(count: number): void {
    const { events, expected } = this.work.take(count);
    this.expected.set(expected, this.sent);
    this.sent += count;
    this.client.send(events).catch(die);
  }

  private async until(answered: number): Promise<void> {
    if (this.answered >= answered) return;
    this.awaited = answered;
    await new Promise<void>((resolve) => {
      this.wake = resolve;
    });
  }
}

const works = new Map<string, Work>();
let client: Client;
let round: Round;

serve({
  async connect({ kind, target }: { kind: ClientKind; target: never }) {
    const listener: Listener = { answer: (id, verdict) => round.answer(id, verdict), fail: die };
    client = await (await CLIENTS[kind]())(target, listener);
  },
  async run({ seed, ...load }: Load & { seed: number }) {
    const work = works.get(load.shape.name) ?? new Work(load.shape, seed);
    works.set(load.shape.name, work);
    // Opening the accounts is no part of any round.
    if (work.position === 0) {
      await client.send(work.take(0).events);
      for (const caps of work.caps()) await client.send(caps);
    }
    round = new Round(client, work, load);
    return round.run();
  },
  close: () => client?.close(),
});
