import type { LedgerEvent, Settlement, Withdrawal } from "@earmark/core";

/**
 * How the driver talks to one contender. Each settlement of the work covers every reservation and
 * names every account that has one, so the peers take a shortcut that Earmark cannot: they keep no
 * list of reservations, and reset what is available. Their amounts are 64-bit.
 */
export interface Client {
  /** Withdrawals in each `send` under full load. */
  readonly portion: number;
  /** The most that may be unanswered. */
  readonly window: number;
  /** Calls do not wait for each other, and must take effect in order. */
  send(events: LedgerEvent[]): Promise<void>;
  close(): Promise<void>;
}

export interface Listener {
  /** Called once a withdrawal's decision is durable, read and decoded. */
  answer(id: string, verdict: number): void;
  fail(error: unknown): void;
}

/** Cuts events into settlements and runs of at most `most` withdrawals, in order. */
export function runsOf(events: LedgerEvent[], most: number): (Settlement | Withdrawal[])[] {
  const runs: (Settlement | Withdrawal[])[] = [];
  for (const event of events) {
    const last = runs.at(-1);
    if (event.type === "settlement") runs.push(event);
    else if (event.type !== "withdrawal") throw new Error(`the peers know no ${event.type}`);
    else if (Array.isArray(last) && last.length < most) last.push(event);
    else runs.push([event]);
  }
  return runs;
}

/** What a peer stores beside a verdict, to tell a retry from an id used twice. */
export function contentOf({ reservations }: Withdrawal): string {
  return reservations.map(({ account, amount }) => `${account}:${amount}`).join();
}
