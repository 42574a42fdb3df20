import { EventParser } from "@earmark/client/event-stream";
import { backoffMs, sleep } from "@earmark/runtime/pauses";
import { type Gateway, Problem, problemOf } from "../gateway.js";
import type { DecisionList } from "../shapes.js";
import { Feed } from "./feed.js";

/** The gateway sends a heartbeat every 15 seconds, so a longer silence is a dead connection. */
const SILENCE_MS = 40_000;
const LONGEST_PAUSE_MS = 4000;
/** More than the list shows, for the sake of the last minute's rate. */
const HISTORY = 1000;
/** The Date header has whole seconds only. */
const SKEW_WORTH_MENDING_MS = 3000;

/** Keeps a feed filled from the gateway's stream, and goes on after a break where it left off. */
export class Follower {
  feed = new Feed();
  isConnected = false;
  /** Whether an empty feed means that there are no decisions. */
  hasAskedForHistory = false;
  problem: Problem | null = null;
  private position: string | null = null;
  private skewMs = 0;

  constructor(
    private readonly gateway: Gateway,
    private readonly ledger: string,
    private readonly signal: AbortSignal,
  ) {}

  /** By the gateway's clock, which is the one that decisions are stamped by. */
  now(): number {
    return Date.now() + this.skewMs;
  }

  async run(): Promise<void> {
    for (let failures = 0; !this.signal.aborted; failures++) {
      const before = this.position;
      try {
        await this.read();
        this.problem = problemOf(null);
      } catch (error) {
        this.problem = problemOf(error);
      }
      this.isConnected = false;
      if (this.position !== before) failures = 0;
      // The topic was replaced or cut, so the position means nothing now.
      if ([400, 410].includes(this.problem.status)) this.position = null;
      await sleep(backoffMs(failures, 250, LONGEST_PAUSE_MS), this.signal);
    }
  }

  private async read(): Promise<void> {
    const stop = new AbortController();
    const watch = () => setTimeout(() => stop.abort(), SILENCE_MS);
    let watchdog = watch();
    try {
      const query = { ledger: this.ledger, from: this.position ?? "now" };
      const signal = AbortSignal.any([this.signal, stop.signal]);
      const { headers, body } = await this.gateway.open("decisions", query, signal);
      const skewMs = Date.parse(headers.get("date") ?? "") - Date.now();
      this.skewMs = Math.abs(skewMs) > SKEW_WORTH_MENDING_MS ? skewMs : 0;
      const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
      const parser = new EventParser();
      for (let piece = await reader?.read(); piece?.value; piece = await reader?.read()) {
        clearTimeout(watchdog);
        watchdog = watch();
        for (const { name, id, data } of parser.push(piece.value)) this.hear(name, id, data);
      }
    } finally {
      clearTimeout(watchdog);
      stop.abort();
    }
  }

  private hear(name: string, id: string | null, data: string | null): void {
    if (name === "problem") {
      const { status, detail } = JSON.parse(data ?? "");
      throw new Problem(status, detail);
    }
    if (id === null) return;
    if (this.position === null) {
      // Only now that the stream's start is fixed can history be sure to reach it.
      this.feed = new Feed();
      void this.fetchHistory(this.feed);
    }
    if (data !== null) this.feed.add(JSON.parse(data));
    this.position = id;
    this.isConnected = true;
    this.problem = null;
  }

  private async fetchHistory(feed: Feed): Promise<void> {
    const { gateway, ledger, signal } = this;
    for (let tries = 0; feed === this.feed && !signal.aborted; tries++) {
      const query = { ledger, limit: HISTORY };
      // Without history the list still fills from the stream.
      const list = await gateway
        .json<DecisionList>("audit/decisions", query, signal)
        .catch(() => null);
      const isDone = list && feed.addHistory(list.decisions, list.behind === 0);
      this.hasAskedForHistory ||= isDone !== false;
      if (isDone) return;
      await sleep(backoffMs(tries, 250, LONGEST_PAUSE_MS), signal);
    }
  }
}
