import { ALARM_CODES, type Book, OUTCOMES } from "@earmark/core";
import type { IdIndex } from "@earmark/id-index";
import { type Output, REJECTION_CODES } from "@earmark/protocol";
import { labelledCounter, PartitionGauges } from "@earmark/runtime";
import { type Counter, Gauge, Histogram, type Registry } from "prom-client";
import type { ReadAhead } from "./read-ahead.js";
import type { Timekeeper } from "./timekeeper.js";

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
  readonly readers: readonly ReadAhead[];
  readonly time: Timekeeper;
  readonly ids: IdIndex | null;
}

export class SchedulerMetrics {
  readonly watched: PartitionGauges<Watched>;
  private readonly outcomes: Counter<"outcome">;
  private readonly settlements: Counter<"status">;
  private readonly alarms: Counter<"code">;
  private readonly rejections: Counter<"code">;
  private readonly latency: Histogram;

  constructor(registry: Registry, partitions: number) {
    this.outcomes = labelledCounter(
      registry,
      "schedule_outcomes",
      "Decisions made.",
      "outcome",
      OUTCOMES,
    );
    this.settlements = labelledCounter(
      registry,
      "settlements_processed",
      "Settlements read, by what became of them.",
      "status",
    );
    this.alarms = labelledCounter(registry, "alarms", "Alarms raised.", "code", ALARM_CODES);
    this.rejections = labelledCounter(
      registry,
      "rejections",
      "Records that were not folded.",
      "code",
      REJECTION_CODES,
    );
    this.latency = new Histogram({
      name: "earmark_decision_latency_seconds",
      help: "From the broker's time of a commit's oldest input until its decisions are durable.",
      buckets: [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60],
      registers: [registry],
    });
    const help = "How many partitions there are, whoever owns them.";
    new Gauge({ name: "earmark_partitions", help, registers: [registry] }).set(partitions);

    const watched = new PartitionGauges<Watched>(registry);
    this.watched = watched;
    watched.gauge(
      "tracked_accounts",
      "Accounts with a reservation or a waiting withdrawal.",
      ({ book }) => book.counts.trackedAccounts,
    );
    watched.gauge(
      "waiting_withdrawals",
      "Withdrawals that wait for funds or for their version.",
      ({ book }) => book.counts.waiting,
    );
    watched.gauge(
      "parked_settlements",
      "Settlements that wait for the one before them.",
      ({ book }) => book.counts.parked,
    );
    watched.gauge(
      "ledgers_in_doubt",
      "Ledgers whose feed has shown that their balances may be wrong.",
      ({ book }) => book.counts.doubted,
    );
    watched.gauge(
      "clock_skew_seconds",
      "By how much this scheduler's clock is ahead of the log's time.",
      ({ time }) => time.skewMs() / 1000,
    );
    watched.gauge(
      "id_index_memory_bytes",
      "The filters of the ids that have left memory.",
      ({ ids }) => ids?.memoryBytes ?? 0,
    );
    watched.gauge(
      "id_index_reads",
      "Reads of the log that looking ids up has cost, since the book was recovered.",
      ({ ids }) => ids?.reads ?? 0,
    );
    watched.gaugeBy(
      "type",
      "active_reservations",
      "Live reservations. `entire` counts again those with an `all`.",
      ({ book }) => {
        const { reservations, holds, entire } = book.counts;
        return { amount: reservations, hold: holds, entire };
      },
    );
    watched.gaugeBy(
      "topic",
      "input_lag_records",
      "Offsets not yet folded, as of the last fetch.",
      ({ readers }) =>
        Object.fromEntries(
          readers.map(({ topic, end, taken }) => [topic, Math.max(0, end - taken)]),
        ),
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
}
