import { messageOf, systemClock } from "@earmark/runtime";
import type { EndPoint } from "@eventstore/db-client";
import { hostOf, type ServerNode } from "./eventstore-node.js";

/** How long the server in use may take to answer before the others are asked too. */
const HEAD_START_MS = 500;

/** What a server made of a read that requires the leader. */
export interface Verdict {
  readonly node: ServerNode;
  /** `unsure`: it denied the read before it looked at its role. */
  readonly role: "leader" | "unsure" | "replica" | "silent" | "unreachable";
  readonly cause?: unknown;
}

export interface Quest {
  /** Asked first. */
  readonly last: EndPoint | undefined;
  /** Every server known so far. Asking may add to them. */
  known(): EndPoint[];
  /** Throws if no other server could answer differently. */
  ask(endpoint: EndPoint): Promise<Verdict>;
  isWanted(verdict: Verdict): boolean;
  /** After this, any server that answers will do. Absent if none but a wanted one ever does. */
  readonly patienceMs: number | undefined;
  readonly pauseMs: number;
  /** It ends once every server has been unreachable this many times in a row. */
  readonly attempts: number;
}

export class NoServer extends Error {
  constructor(readonly verdicts: ReadonlyMap<string, Verdict | null>) {
    const causes = [...verdicts].map(([host, verdict]) => {
      const cause = verdict ? messageOf(verdict.cause).trim() : "no answer";
      const words = verdict?.role === "replica" ? `it is not the leader (${cause})` : cause;
      return verdicts.size > 1 ? `${host}: ${words}` : words;
    });
    super(`${verdicts.size > 1 ? "no leader was discovered: " : ""}${causes.join("; ")}`);
  }
}

/**
 * One search for a server. Each is asked over and over by a loop of its own, so that a silent one holds
 * up no other, and a new leader is found within one pause of its election.
 */
export class Search {
  readonly found: Promise<Verdict>;
  /** By host. Null until it has first answered or failed. */
  private readonly verdicts = new Map<string, Verdict | null>();
  private readonly failures = new Map<string, number>();
  private readonly over = new AbortController();
  private isPatient = true;
  private resolve: (verdict: Verdict) => void = () => {};
  private reject: (error: unknown) => void = () => {};

  constructor(private readonly quest: Quest) {
    this.found = new Promise<Verdict>((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    }).finally(() => this.over.abort("over"));
    if (quest.last) void this.keepAsking(quest.last);
    this.after(quest.last ? HEAD_START_MS : 0, () => this.askAll());
    if (quest.patienceMs === undefined) return;
    this.after(quest.patienceMs, () => {
      this.isPatient = false;
      this.judge();
    });
  }

  /** Why there is no result yet. */
  failure(): NoServer {
    return new NoServer(this.verdicts);
  }

  giveUp(): void {
    this.reject(this.failure());
  }

  private after(ms: number, action: () => void): void {
    const { signal } = this.over;
    void systemClock.sleep(ms, signal).then(() => signal.aborted || action());
  }

  private askAll(): void {
    for (const endpoint of this.quest.known())
      if (!this.verdicts.has(hostOf(endpoint))) void this.keepAsking(endpoint);
  }

  private async keepAsking(endpoint: EndPoint): Promise<void> {
    const { signal } = this.over;
    const host = hostOf(endpoint);
    this.verdicts.set(host, null);
    try {
      while (!signal.aborted) {
        const verdict = await this.quest.ask(endpoint);
        if (signal.aborted) return;
        if (this.quest.isWanted(verdict)) return this.resolve(verdict);
        this.verdicts.set(host, verdict);
        const before = this.failures.get(host) ?? 0;
        this.failures.set(host, verdict.role === "unreachable" ? before + 1 : 0);
        this.askAll();
        this.judge();
        await systemClock.sleep(this.quest.pauseMs, signal);
      }
    } catch (error) {
      this.reject(error);
    }
  }

  private judge(): void {
    const { patienceMs, attempts } = this.quest;
    const verdicts = [...this.verdicts.values()];
    if (patienceMs !== undefined && !(this.isPatient && verdicts.includes(null))) {
      const having = (role: Verdict["role"]) => verdicts.find((each) => each?.role === role);
      const second = having("leader") ?? having("replica");
      if (second) return this.resolve(second);
    }
    const isHopeless = (host: string): boolean => (this.failures.get(host) ?? 0) >= attempts;
    if ([...this.verdicts.keys()].every(isHopeless)) this.giveUp();
  }
}
