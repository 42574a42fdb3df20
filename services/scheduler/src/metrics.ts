import type { Book, BookCounts } from "@earmark/core";
import type { Output } from "@earmark/protocol";
import { Counter, Gauge, Histogram, type Registry } from "prom-client";
import type { Lane } from "./lane.js";

/** What a commit brought about, counted cheaply until it is durable. */
export class Tally {
  readonly outcomes = { SufficientBalance: 0, InsufficientBalance: 0, AlreadyExecuted: 0 };
  readonly others: Output[] = [];
  /** The topic time of the oldest input. */
  oldest: number | null = null;

  add(outputs: readonly Output[]): void {
    for (const output of outputs) {
      if (output.type === "Decision") this.outcomes[output.outcome]++;
      else if (output.type !== "WithdrawalWaiting") this.others.push(output);
    }
  }
}

export interface Watched {
  readonly book: Book;
  readonly lanes: readonly Lane[];
}

export class SchedulerMetrics {
  /** By partition, while it is ours. Gauges are read off these when scraped. */
  readonly watched = new Map<number, Watched>();
  private readonly outcomes: Counter<"outcome">;
  private readonly settlements: Counter<"status">;
  private readonly alarms: Counter<"code">;
  private readonly rejections: Counter<"code">;
  private readonly latency: Histogram;

  constructor(private readonly registry: Registry) {
    this.outcomes = this.counter("schedule_outcomes", "Decisions made.", "outcome");
    this.settlements = this.counter(
      "settlements_processed",
      "Settlements read, by what became of them.",
      "status",
    );
    this.alarms = this.counter("alarms", "Alarms raised by settlements.", "code");
    this.rejections = this.counter("rejections", "Records that were not folded.", "code");
    this.latency = new Histogram({
      name: "earmark_decision_latency_seconds",
      help: "From the broker's time of a commit's oldest input until its decisions are durable.",
      buckets: [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60],
      registers: [registry],
    });
    const count = (name: string, help: string, key: keyof BookCounts): void =>
      this.gauge(name, help, null, ({ book }) => ({ "": book.counts[key] }));
    count(
      "tracked_accounts",
      "Accounts with a reservation or a waiting withdrawal.",
      "trackedAccounts",
    );
    count(
      "waiting_withdrawals",
      "Withdrawals that wait for funds or for their version.",
      "waiting",
    );
    count("parked_settlements", "Settlements that wait for the one before them.", "parked");
    this.gauge(
      "active_reservations",
      "Live reservations. `entire` counts again those with an `all`.",
      "type",
      ({ book }) => {
        const { reservations, holds, entire } = book.counts;
        return { amount: reservations, hold: holds, entire };
      },
    );
    this.gauge(
      "input_lag_records",
      "Offsets not yet folded, as of the last fetch.",
      "topic",
      ({ lanes }) =>
        Object.fromEntries(lanes.map(({ topic, end, taken }) => [topic, Math.max(0, end - taken)])),
    );
  }

  committed({ outcomes, others, oldest }: Tally, now: number): void {
    for (const [outcome, count] of Object.entries(outcomes)) this.outcomes.inc({ outcome }, count);
    for (const output of others) {
      if (output.type === "SettlementRecorded") this.settlements.inc({ status: output.status });
      else if (output.type === "Alarm") this.alarms.inc({ code: output.code });
      else if (output.type === "Rejection") this.rejections.inc({ code: output.code });
    }
    if (oldest !== null) this.latency.observe(Math.max(0, now - oldest) / 1000);
  }

  private counter<Label extends string>(name: string, help: string, label: Label): Counter<Label> {
    return new Counter({
      name: `earmark_${name}_total`,
      help,
      labelNames: [label],
      registers: [this.registry],
    });
  }

  private gauge(
    name: string,
    help: string,
    label: string | null,
    read: (watched: Watched) => Record<string, number>,
  ): void {
    const { watched } = this;
    new Gauge({
      name: `earmark_${name}`,
      help,
      labelNames: label ? ["partition", label] : ["partition"],
      registers: [this.registry],
      collect() {
        this.reset();
        for (const [partition, each] of watched) {
          for (const [key, value] of Object.entries(read(each))) {
            this.set(label ? { partition, [label]: key } : { partition }, value);
          }
        }
      },
    });
  }
}
